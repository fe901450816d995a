import { posix } from 'node:path';
import type { GeneratorCallback, Tree } from '@nx/devkit';
import { type Options, pipelineNeeds, readHints } from '@orb/api';
import { ReleaseError } from '@orb/core';
import { setOptions, writtenOptions } from '../nx-json';
import { packageManagerOf, typedCommand } from '../package-manager';
import { github } from './github/provider';
import { gitlab } from './gitlab/provider';
import { installWarnings } from './install-warnings';
import type { RepositoryFiles, Setting } from './setting';

const PROVIDERS = { github, gitlab };

interface Flags {
  readonly provider?: keyof typeof PROVIDERS;
  readonly overwrite?: boolean;
}

function settingOf(tree: Tree, options: Options, prefix: string): Setting {
  const { branches, remote, destinations, components, cargoWorkspaces = [] } = options;
  const runners = [options, ...Object.values(components)].flatMap(({ runner }) => runner ?? []);
  return {
    branches,
    remote,
    packageManager: packageManagerOf(tree),
    folder: prefix && `${prefix}/`,
    needs: destinations.map(pipelineNeeds),
    runners: [...new Set(runners)],
    lockfile: posix.join(prefix, cargoWorkspaces[0] ?? '', 'Cargo.lock'),
  };
}

export async function ciGenerator(tree: Tree, flags: Flags): Promise<GeneratorCallback> {
  const written = writtenOptions(tree);
  if (written?.orbRelease === undefined) {
    const cause = 'nx.json sets no orb release, which the workflows need.';
    throw new ReleaseError(
      'no-orb-release',
      cause,
      'Run `nx g nx-orb-release:init --orb-release=KK` first.',
    );
  }
  const { prefix } = await readHints(tree.root);
  const inTree = (path: string): string => posix.relative(`/${prefix}`, `/${path}`);
  const repository: RepositoryFiles = {
    read: (path) => tree.read(inTree(path), 'utf-8') ?? undefined,
    list: (folder) => tree.children(inTree(folder)),
  };
  const before = Object.values(PROVIDERS).find(({ marks }) => marks.some(repository.read));
  const provider = flags.provider ? PROVIDERS[flags.provider] : (before ?? github);

  // After the first run, having no destination is the user's choice.
  const destinations = before || written.destinations ? undefined : provider.defaultDestinations;
  const setting = settingOf(tree, setOptions(tree, destinations ? { destinations } : {}), prefix);

  for (const [path, text] of Object.entries(provider.files(setting, repository))) {
    const present = repository.read(path)?.replaceAll('\r\n', '\n');
    if (present === text) continue;
    if (present !== undefined && !flags.overwrite) {
      throw new ReleaseError(
        'file-exists',
        `${inTree(path)} differs from the generated workflow.`,
        'Pass --overwrite to replace it.',
      );
    }
    tree.write(inTree(path), text);
  }
  for (const [path, text] of Object.entries(provider.edits(repository)))
    tree.write(inTree(path), text);

  const { branches, packageManager } = setting;
  const next = `Commit and push to ${branches.join(' or ')}: that run releases what \`${typedCommand(packageManager)} plan\` shows.`;
  const advice = [...provider.advice(setting, repository), ...installWarnings(tree, setting), next];
  return () => void process.stdout.write(`\n${advice.join('\n')}\n`);
}
