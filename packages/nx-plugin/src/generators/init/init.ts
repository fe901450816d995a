import type { GeneratorCallback, Tree } from '@nx/devkit';
import { type Options, parseOrbRelease, readHints } from '@orb/api';
import { plural } from '@orb/core';
import { setOptions, writtenOptions, writtenScope } from '../nx-json';
import { hasNxWrapper, packageManagerOf, typedCommand } from '../package-manager';
import {
  type Found,
  choiceOptions,
  findComponents,
  isOpenQuestion,
  parseChoice,
  releasedNames,
} from './choice';
import { askComponents, askOrbRelease } from './questions';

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

function foundLines(found: readonly Found[], options: Options): string {
  if (found.length === 0) {
    return 'Found no crate with a binary. To release other Nx projects, name them in the "nxProjects" option.';
  }
  const names = releasedNames(found, options);
  if (names.length > 0) return `Found ${plural(names.length, 'component')}: ${names.join(', ')}`;
  return `Found ${plural(found.length, 'component')}, and none is released yet.`;
}

function choiceLines(found: readonly Found[], options: Options, nx: string): string[] {
  const released = releasedNames(found, options);
  const others = found.map(({ name }) => name).filter((name) => !released.includes(name));
  const command = (names: readonly string[]): string =>
    `  ${nx} g nx-orb-release:init --release=${names.join(',')}`;
  if (options.release === false && others.length > 0) {
    return [
      '',
      `Not released: ${others.join(', ')}. To choose again:`,
      command([...released, 'NAME']),
    ];
  }
  if (!isOpenQuestion(found, options)) return [];
  return [
    '',
    'All of them will be released, and a tag cannot be taken back. To choose which:',
    command(['NAME', 'NAME']),
  ];
}

function nextSteps(tree: Tree, options: Options, found: readonly Found[], chosen: boolean): string {
  const packageManager = packageManagerOf(tree);
  const { nx } = packageManager;
  const steps: (readonly [string, string])[] = [
    [`${typedCommand(packageManager)} plan`, 'see what would be released'],
    [`${nx} g nx-orb-release:ci`, 'write the CI workflows'],
  ];
  if (options.orbRelease === undefined)
    steps.unshift([`${nx} g nx-orb-release:init --orb-release=KK`, 'set the suffix of your tags']);
  const width = Math.max(...steps.map(([command]) => command.length));
  return [
    '',
    foundLines(found, options),
    ...(options.orbRelease ? [`Tags end in +${options.orbRelease}.`] : []),
    `Stable releases come from ${options.branches.join(', ')}.`,
    ...(chosen && options.release !== false ? [] : choiceLines(found, options, nx)),
    '',
    'Next:',
    ...steps.map(([command, purpose]) => `  ${command.padEnd(width)}  # ${purpose}`),
    '',
  ].join('\n');
}

export async function initGenerator(
  tree: Tree,
  flags: { readonly orbRelease?: unknown; readonly release?: unknown },
): Promise<GeneratorCallback> {
  const written = writtenOptions(tree);
  const hints = await readHints(tree.root);
  const chosen =
    flags.orbRelease ?? written?.orbRelease ?? hints.orbRelease ?? (await askOrbRelease());
  const otherBranch =
    written?.branches === undefined &&
    hints.defaultBranch !== undefined &&
    hints.defaultBranch !== 'main';
  const registered = setOptions(tree, {
    ...(chosen !== undefined && { orbRelease: parseOrbRelease(String(chosen)) ?? false }),
    ...(otherBranch && { branches: [hints.defaultBranch] }),
  });
  const found = await findComponents(tree.root, registered, writtenScope(tree));
  const names =
    flags.release === undefined
      ? isOpenQuestion(found, registered)
        ? await askComponents(found)
        : undefined
      : parseChoice(String(flags.release), found);
  const options = names
    ? setOptions(tree, choiceOptions(names, found, writtenOptions(tree) ?? {}))
    : registered;
  updateGitignore(tree);
  const message = nextSteps(tree, options, found, names !== undefined);
  return () => void process.stdout.write(message);
}
