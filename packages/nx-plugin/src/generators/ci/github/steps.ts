import { ACTIONS, NODE } from '../pins';
import { RETENTION_DAYS, type Setting } from '../setting';
import { lines, quoted, section } from '../text';

export interface Step {
  readonly name?: string;
  readonly id?: string;
  readonly if?: string | undefined;
  readonly uses?: string;
  readonly with?: readonly string[];
  readonly env?: readonly string[];
  readonly run?: string;
}

function scalar(key: string, text: string | undefined, style = '|'): string | undefined {
  if (text === undefined) return undefined;
  return text.includes('\n') ? section(`${key}: ${style}`, text) : `${key}: ${text}`;
}

/** A step as an item of a YAML list. */
export function step(given: Step): string {
  const body = lines(
    scalar('name', given.name),
    scalar('id', given.id),
    scalar('uses', given.uses),
    scalar('if', given.if, '>-'),
    section('with:', ...(given.with ?? [])),
    section('env:', ...(given.env ?? [])),
    scalar('run', given.run),
  );
  return `- ${body.replaceAll('\n', '\n  ')}`;
}

export function pathOf({ folder }: Setting, path: string): string {
  return folder ? quoted(folder + path) : path;
}

/** Baselines are found in the whole history, and build scripts may ask git for it. */
export function checkOut({ remote }: Setting, ...inputs: string[]): string {
  return lines(
    step({ uses: ACTIONS.checkout, with: ['fetch-depth: 0', ...inputs] }),
    remote !== 'origin' &&
      step({
        name: 'Name the remote as nx.json does',
        env: [`REMOTE: ${quoted(remote)}`],
        run: 'git remote rename origin "$REMOTE"',
      }),
  );
}

/** Only a build runs the packages' install scripts. */
export function install({ packageManager }: Setting, how: 'install' | 'installOnly'): string {
  const node = [`node-version: ${NODE}`, 'package-manager-cache: false'];
  return lines(
    step({ uses: ACTIONS.setupNode, with: node }),
    step({ name: 'Install packages', run: packageManager[how] }),
  );
}

export function upload(name: string, path: string, condition?: string): string {
  return step({
    uses: ACTIONS.upload,
    if: condition,
    with: [
      `name: ${name}`,
      `path: ${path}`,
      'include-hidden-files: true',
      'overwrite: true',
      `retention-days: ${RETENTION_DAYS}`,
    ],
  });
}

export function downloadPlan(setting: Setting): string {
  return step({ uses: ACTIONS.download, with: ['name: plan', `path: ${pathOf(setting, 'dist')}`] });
}
