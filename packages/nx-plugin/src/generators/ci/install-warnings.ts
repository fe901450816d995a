import { posix } from 'node:path';
import type { Tree } from '@nx/devkit';
import type { Setting } from './steps';

const LOCAL_SOURCE = /"nx-orb-release"\s*:\s*"((?:git\+)?file:|link:)([^"]*)"/;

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
    const [, scheme, path = ''] = LOCAL_SOURCE.exec(tree.read(name, 'utf-8') ?? '') ?? [];
    if (!/^[/~]/.test(path) && !posix.join(folder, base, path).startsWith('../')) continue;
    warnings.push(
      `nx-orb-release is installed from ${scheme}${path}, which a runner cannot reach: install it from a tarball that you commit, or from a git URL.`,
    );
  }
  return warnings;
}
