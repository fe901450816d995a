import type { GeneratorCallback, Tree } from '@nx/devkit';
import { readHints } from '@orb/api';
import { ReleaseError } from '@orb/core';
import { setOptions, writtenOptions } from '../nx-json';
import { packageManagerOf, typedCommand } from '../package-manager';
import { installWarnings } from './install-warnings';
import { workflows } from './workflows';

export async function ciGenerator(
  tree: Tree,
  flags: { readonly overwrite?: boolean },
): Promise<GeneratorCallback> {
  const written = writtenOptions(tree);
  if (written?.orbRelease === undefined) {
    const cause = 'nx.json sets no orb release, which the workflows need.';
    throw new ReleaseError(
      'no-orb-release',
      cause,
      'Run `nx g nx-orb-release:init --orb-release=KK` first.',
    );
  }
  // The default destination is a folder, and a runner's folders end with its job.
  const { branches, remote, destinations } = setOptions(tree, {
    destinations: written.destinations ?? [{ type: 'github' }],
  });
  const { prefix } = await readHints(tree.root);
  const packageManager = packageManagerOf(tree);
  const upward = prefix
    .split('/')
    .filter(Boolean)
    .map(() => '../')
    .join('');

  const setting = { branches, remote, packageManager, folder: prefix && `${prefix}/` };
  for (const [name, text] of Object.entries(workflows(setting))) {
    const path = `${upward}.github/workflows/${name}`;
    const present = tree.read(path, 'utf-8')?.replaceAll('\r\n', '\n');
    if (present === text) continue;
    if (present !== undefined && !flags.overwrite) {
      throw new ReleaseError(
        'file-exists',
        `${path} differs from the generated workflow.`,
        'Pass --overwrite to replace it.',
      );
    }
    tree.write(path, text);
  }
  const where = destinations.some(({ type }) => type === 'github')
    ? 'Files go to GitHub Releases.'
    : 'No destination is GitHub: make sure that yours outlives the runner.';
  const next = `Commit and push to ${branches.join(' or ')}: that run releases what \`${typedCommand(packageManager)} plan\` shows.`;
  const lines = ['', where, ...installWarnings(tree, setting), next, ''];
  return () => void process.stdout.write(lines.join('\n'));
}
