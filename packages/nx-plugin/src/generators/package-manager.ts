import type { Tree } from '@nx/devkit';

export interface PackageManager {
  /** The file that `install` needs to find committed. */
  readonly needs: string;
  readonly install: string;
  /** The same, but no package's install script runs. */
  readonly installOnly: string;
  /** The start of a shell line that runs the command, and never downloads a package of that name. */
  readonly run: string;
  /** How a person starts Nx. */
  readonly nx: string;
}

const NPM = {
  needs: 'package-lock.json',
  install: 'npm ci',
  installOnly: 'npm ci --ignore-scripts',
  run: 'npx --no-install orb-release',
  nx: 'npx nx',
};
const PNPM = {
  needs: 'pnpm-lock.yaml',
  install: 'corepack enable && pnpm install --frozen-lockfile',
  installOnly: 'corepack enable && pnpm install --frozen-lockfile --ignore-scripts',
  run: 'pnpm exec orb-release',
  nx: 'pnpm exec nx',
};
const YARN_CLASSIC = {
  needs: 'yarn.lock',
  install: 'corepack enable && yarn install --frozen-lockfile',
  installOnly: 'corepack enable && yarn install --frozen-lockfile --ignore-scripts',
  run: 'yarn --silent orb-release',
  nx: 'yarn nx',
};
const YARN_BERRY = {
  needs: 'yarn.lock',
  install: 'corepack enable && yarn install --immutable',
  installOnly: 'corepack enable && yarn install --immutable --mode=skip-build',
  run: 'yarn orb-release',
  nx: 'yarn nx',
};
/** What `nx init` sets up where there is no package.json. Any call installs what nx.json lists. */
const NX_WRAPPER = {
  needs: '.nx/nxw.js',
  install: 'node .nx/nxw.js --version',
  installOnly: 'npm_config_ignore_scripts=true node .nx/nxw.js --version',
  run: '.nx/installation/node_modules/.bin/orb-release',
  nx: './nx',
};

/** The command as a person types it, who has just installed the package. */
export function typedCommand({ run }: PackageManager): string {
  return run.replace(/ --(no-install|silent)/, '');
}

export function hasNxWrapper(tree: Tree): boolean {
  return tree.exists(NX_WRAPPER.needs);
}

/** package.json's `packageManager` decides, or else the lockfile. */
export function packageManagerOf(tree: Tree): PackageManager {
  const manifest = tree.read('package.json', 'utf-8') ?? '';
  if (hasNxWrapper(tree) && !manifest.includes('"nx-orb-release"')) return NX_WRAPPER;
  const [, name, major] = /"packageManager"\s*:\s*"(npm|pnpm|yarn)@(\d+)/.exec(manifest) ?? [];
  if (name === 'yarn') return major === '1' ? YARN_CLASSIC : YARN_BERRY;
  if (name) return name === 'pnpm' ? PNPM : NPM;
  if (tree.exists(PNPM.needs)) return PNPM;
  const yarnLock = tree.read(YARN_CLASSIC.needs, 'utf-8');
  if (yarnLock === null) return NPM;
  return /^__metadata:/m.test(yarnLock) ? YARN_BERRY : YARN_CLASSIC;
}
