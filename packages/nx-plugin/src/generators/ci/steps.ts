/** What the workflows need to know of the repository. */
export interface Setting {
  readonly branches: readonly string[];
  readonly packageManager: 'npm' | 'pnpm' | 'yarn';
  /** The Nx workspace's folder with a slash after it, or `''` at the repository's root. */
  readonly folder: string;
}

export const PLAN_FILE = 'dist/orb-release-plan.json';
export const FILES_FOLDER = 'dist/components';

const TOOLS = {
  npm: { install: 'npm ci', run: 'npx --no-install orb-release' },
  pnpm: {
    install: 'corepack enable && pnpm install --frozen-lockfile',
    run: 'pnpm exec orb-release',
  },
  yarn: {
    install: 'corepack enable && yarn install --frozen-lockfile',
    run: 'yarn --silent orb-release',
  },
};

/** The start of a shell line that runs the command. */
export function orbRelease({ packageManager }: Setting): string {
  return TOOLS[packageManager].run;
}

/** Everything above `jobs`. Jobs get no permission that they do not ask for. */
export function preamble(setting: Setting, about: string, name: string, triggers: string): string {
  const defaults =
    setting.folder &&
    `\ndefaults:\n  run:\n    working-directory: ${JSON.stringify(setting.folder)}\n`;
  return `# ${about}
name: ${name}

on:
${triggers}

permissions: {}
${defaults}`;
}

export function setUpSteps(setting: Setting, checkout: readonly string[]): string {
  return `      - uses: actions/checkout@v7
        with:
${checkout.map((line) => `          ${line}`).join('\n')}
      - uses: actions/setup-node@v7
        with:
          node-version: 24
      - name: Install packages
        run: ${TOOLS[setting.packageManager].install}`;
}

/** Baselines are found in the whole history. */
export const WHOLE_HISTORY = ['fetch-depth: 0'];

export function pathOf({ folder }: Setting, path: string): string {
  return folder ? JSON.stringify(folder + path) : path;
}
