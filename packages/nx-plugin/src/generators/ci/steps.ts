import type { PackageManager } from '../package-manager';

/** What the workflows need to know of the repository. */
export interface Setting {
  readonly branches: readonly string[];
  readonly remote: string;
  readonly packageManager: PackageManager;
  /** The Nx workspace's folder with a slash after it, or `''` at the repository's root. */
  readonly folder: string;
}

export const PLAN_FILE = 'dist/orb-release-plan.json';
export const FILES_FOLDER = 'dist/components';

/** Text as a YAML scalar. */
export function quoted(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

export function orbRelease({ packageManager }: Setting): string {
  return packageManager.run;
}

/** Everything above `jobs`. Jobs get no permission that they do not ask for. */
export function preamble(setting: Setting, about: string, name: string, triggers: string): string {
  const folder = setting.folder && `\n    working-directory: ${quoted(setting.folder)}`;
  return `# ${about}
# Written by \`nx g nx-orb-release:ci\`, and yours to edit.
name: ${name}

on:
${triggers}

permissions: {}

defaults:
  run:
    shell: bash${folder}
`;
}

function renameRemote({ remote }: Setting): string {
  if (remote === 'origin') return '';
  return `
      - name: Name the remote as nx.json does
        env:
          REMOTE: ${quoted(remote)}
        run: git remote rename origin "$REMOTE"`;
}

export function setUpSteps(setting: Setting, checkout: readonly string[]): string {
  return `      - uses: actions/checkout@v7
        with:
${checkout.map((line) => `          ${line}`).join('\n')}${renameRemote(setting)}
      - uses: actions/setup-node@v7
        with:
          node-version: 24
      - name: Install packages
        run: ${setting.packageManager.install}`;
}

/** Baselines are found in the whole history. */
export const WHOLE_HISTORY = ['fetch-depth: 0'];

export function pathOf({ folder }: Setting, path: string): string {
  return folder ? quoted(folder + path) : path;
}
