import type { Tree } from '@nx/devkit';

export interface PackageManager {
  readonly lockfile: string;
  readonly install: string;
  /** The start of a shell line that runs the command. */
  readonly run: string;
}

const NPM = {
  lockfile: 'package-lock.json',
  install: 'npm ci',
  run: 'npx --no-install orb-release',
};
const PNPM = {
  lockfile: 'pnpm-lock.yaml',
  install: 'corepack enable && pnpm install --frozen-lockfile',
  run: 'pnpm exec orb-release',
};
const YARN_CLASSIC = {
  lockfile: 'yarn.lock',
  install: 'corepack enable && yarn install --frozen-lockfile',
  run: 'yarn --silent orb-release',
};
const YARN_BERRY = {
  lockfile: 'yarn.lock',
  install: 'corepack enable && yarn install --immutable',
  run: 'yarn orb-release',
};

/** package.json's `packageManager` decides, or else the lockfile. */
export function packageManagerOf(tree: Tree): PackageManager {
  const manifest = tree.read('package.json', 'utf-8') ?? '';
  const [, name, major] = /"packageManager"\s*:\s*"(npm|pnpm|yarn)@(\d+)/.exec(manifest) ?? [];
  if (name === 'yarn') return major === '1' ? YARN_CLASSIC : YARN_BERRY;
  if (name) return name === 'pnpm' ? PNPM : NPM;
  if (tree.exists(PNPM.lockfile)) return PNPM;
  const yarnLock = tree.read(YARN_CLASSIC.lockfile, 'utf-8');
  if (yarnLock === null) return NPM;
  return /^__metadata:/m.test(yarnLock) ? YARN_BERRY : YARN_CLASSIC;
}
