import { posix } from 'node:path';
import type { Tree } from '@nx/devkit';
import type { Setting } from './setting';

const LOCAL_SOURCE = /"nx-orb-release"\s*:\s*"((?:git\+)?file:|link:)([^"]*)"/;
const GIT_SOURCE =
  /"nx-orb-release"\s*:\s*"(?:git[+:@]|github:|gitlab:|bitbucket:|[\w.-]+\/[\w.-]+["#]|https?:[^"]*\.git["#])/;

/** The files that can name the package, and the folder that their paths start from. */
const MANIFESTS = { 'package.json': '', 'nx.json': '.nx/installation' };

/** What would stop the workflows' install step on a runner, which has the repository and no more. */
export function installWarnings(tree: Tree, { packageManager, folder }: Setting): string[] {
  const warnings: string[] = [];
  if (!tree.exists(packageManager.needs)) {
    warnings.push(
      `The workflows install from ${packageManager.needs}, which is missing: create it, or edit their install steps.`,
    );
  }
  for (const [name, base] of Object.entries(MANIFESTS)) {
    const manifest = tree.read(name, 'utf-8') ?? '';
    if (GIT_SOURCE.test(manifest)) {
      warnings.push(
        'nx-orb-release is installed from git, so a script has to build it, and the jobs that hold credentials allow none: install it from a tarball that you commit.',
      );
    }
    const [, scheme, path = ''] = LOCAL_SOURCE.exec(manifest) ?? [];
    if (!/^[/~]/.test(path) && !posix.join(folder, base, path).startsWith('../')) continue;
    warnings.push(
      `nx-orb-release is installed from ${scheme}${path}, which a runner cannot reach: install it from a tarball that you commit.`,
    );
  }
  return warnings;
}
