import { posix } from 'node:path';
import type { Tree } from '@nx/devkit';
import type { Setting } from './steps';

const LOCAL_SOURCE = /"nx-orb-release"\s*:\s*"((?:git\+)?file:|link:)([^"]*)"/;

/** What would stop the workflows' install step on a runner, which has the repository and no more. */
export function installWarnings(tree: Tree, { packageManager, folder }: Setting): string[] {
  const warnings: string[] = [];
  if (!tree.exists(packageManager.needs)) {
    warnings.push(
      `The workflows install from ${packageManager.needs}, which is missing: create it, or edit their install steps.`,
    );
  }
  const manifests = ['package.json', 'nx.json'].map((name) => tree.read(name, 'utf-8')).join();
  const [, scheme, path] = LOCAL_SOURCE.exec(manifests) ?? [];
  if (
    path !== undefined &&
    /^(\/|~|\.\.\/)/.test(posix.join(/^[/~]/.test(path) ? '' : folder, path))
  ) {
    warnings.push(
      `nx-orb-release is installed from ${scheme}${path}, which a runner cannot reach: install it from a git URL, or from a tarball that you commit.`,
    );
  }
  return warnings;
}
