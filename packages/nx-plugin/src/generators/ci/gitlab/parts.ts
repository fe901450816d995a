import { RETENTION_DAYS, type Setting } from '../setting';
import { indented, quoted, section } from '../text';

/** For what passes between jobs, at the repository's root. It tells git to ignore it. */
export const WORK = '.orb-release';
export const JOBS = `${WORK}/jobs`;

/** Any other command goes into a block, where YAML gives no character a meaning. */
const PLAIN = /^[a-z][\w =./$-]*$/;

export function script(key: string, ...commands: (string | false | undefined)[]): string {
  const items = commands.map(
    (command) => command && (PLAIN.test(command) ? `- ${command}` : `- |\n${indented(2, command)}`),
  );
  return section(`${key}:`, ...items);
}

export function onlyFor(...pipelines: string[]): string {
  return `- if: ${pipelines.map((name) => `$ORB_PIPELINE == "${name}"`).join(' || ')}`;
}

export function artifacts(paths: readonly string[], expiry = `${RETENTION_DAYS} days`): string {
  const list = section('paths:', ...paths.map((path) => `- ${quoted(path)}`));
  return section('artifacts:', 'when: always', `expire_in: ${expiry}`, list);
}

/** A path of the Nx workspace, from the repository's root. */
export function pathOf({ folder }: Setting, path: string): string {
  return folder + path;
}
