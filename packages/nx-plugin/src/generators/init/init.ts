import { createInterface } from 'node:readline';
import type { GeneratorCallback, Tree } from '@nx/devkit';
import {
  type Options,
  componentOptions,
  parseOrbRelease,
  readCrateGraph,
  readHints,
} from '@orb/api';
import { isOrbRelease, plural } from '@orb/core';
import { setOptions, writtenOptions } from '../nx-json';
import { hasNxWrapper, packageManagerOf, typedCommand } from '../package-manager';

/** Each line, and the lines that already cover it. */
type Ignored = readonly (readonly [string, RegExp])[];

const INSTALLED: Ignored = [
  ['node_modules/', /^(\*\*)?\/?node_modules\/?$/],
  ['.nx/', /^\/?\.nx(\/(workspace-data\/?)?)?$/],
];
const OUTPUTS: Ignored = [
  ['/dist/releases/', /^\/?dist(\/(releases\/?)?)?$/],
  ['/dist/components/', /^\/?dist(\/(components\/?)?)?$/],
];

function updateGitignore(tree: Tree): void {
  const text = tree.read('.gitignore', 'utf-8') ?? '';
  const lines = text.split('\n').map((line) => line.trim());
  // The wrapper's script in .nx must be committed, and `nx init` has ignored the rest.
  const wanted = hasNxWrapper(tree) ? OUTPUTS : [...INSTALLED, ...OUTPUTS];
  const missing = wanted
    .filter(([, covers]) => !lines.some((line) => covers.test(line)))
    .map(([line]) => line);
  if (missing.length === 0) return;
  const end = text.includes('\r\n') ? '\r\n' : '\n';
  tree.write(
    '.gitignore',
    text + (text === '' || text.endsWith('\n') ? '' : end) + missing.join(end) + end,
  );
}

async function askOrbRelease(): Promise<string | undefined> {
  if (!process.stdin.isTTY || process.env.CI || process.env.NX_INTERACTIVE === 'false')
    return undefined;
  const prompt = 'Which orb release do tags end in? Two letters such as KK, or "none": ';
  const terminal = createInterface({ input: process.stdin, output: process.stdout, prompt });
  terminal.on('SIGINT', () => {
    terminal.close();
    process.kill(process.pid, 'SIGINT');
  });
  try {
    terminal.prompt();
    for await (const line of terminal) {
      const answer = line.trim().toUpperCase();
      if (answer === 'NONE') return 'false';
      if (isOrbRelease(answer)) return answer;
      terminal.prompt();
    }
    return undefined;
  } finally {
    terminal.close();
  }
}

async function nextSteps(tree: Tree, options: Options): Promise<string> {
  const crates = await readCrateGraph(tree.root, options, []);
  const names = crates
    .filter(({ binary, name }) => binary && componentOptions(options, name).release !== false)
    .map(({ name }) => name);
  const packageManager = packageManagerOf(tree);
  const { nx } = packageManager;
  const steps: (readonly [string, string])[] = [
    [`${typedCommand(packageManager)} plan`, 'see what would be released'],
    [`${nx} g nx-orb-release:ci`, 'write the GitHub Actions workflows'],
  ];
  if (options.orbRelease === undefined)
    steps.unshift([`${nx} g nx-orb-release:init --orb-release=KK`, 'set the suffix of your tags']);
  const width = Math.max(...steps.map(([command]) => command.length));
  return [
    '',
    names.length > 0
      ? `Found ${plural(names.length, 'component')}: ${names.join(', ')}`
      : 'Found no crate with a binary. To release other Nx projects, name them in the "nxProjects" option.',
    ...(options.orbRelease ? [`Tags end in +${options.orbRelease}.`] : []),
    `Stable releases come from ${options.branches.join(', ')}.`,
    '',
    'Next:',
    ...steps.map(([command, purpose]) => `  ${command.padEnd(width)}  # ${purpose}`),
    '',
  ].join('\n');
}

export async function initGenerator(
  tree: Tree,
  flags: { readonly orbRelease?: unknown },
): Promise<GeneratorCallback> {
  const written = writtenOptions(tree);
  const hints = await readHints(tree.root);
  const chosen =
    flags.orbRelease ?? written?.orbRelease ?? hints.orbRelease ?? (await askOrbRelease());
  const otherBranch =
    written?.branches === undefined &&
    hints.defaultBranch !== undefined &&
    hints.defaultBranch !== 'main';
  const options = setOptions(tree, {
    ...(chosen !== undefined && { orbRelease: parseOrbRelease(String(chosen)) ?? false }),
    ...(otherBranch && { branches: [hints.defaultBranch] }),
  });
  updateGitignore(tree);
  const message = await nextSteps(tree, options);
  return () => void process.stdout.write(message);
}
