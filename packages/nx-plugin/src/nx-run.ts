import { resolve } from 'node:path';
import { TARGETS } from './targets';

/** What the plugin sees of one `nx` command, and its executors do not. */
export interface NxRun {
  readonly id: string;
  /** Nx gives a task no configuration that its own target lacks. */
  readonly configuration: string | undefined;
}

const VARIABLE = 'NX_ORB_RELEASE_RUN';
const IN_TASK_NAME = new RegExp(`:(?:${Object.keys(TARGETS).join('|')}):(.+)$`);

/** The configuration that a command line asks for, in any of Nx's spellings. */
export function configurationIn(words: readonly string[]): string | undefined {
  const own = words.includes('--') ? words.slice(0, words.indexOf('--')) : words;
  const flags = own.flatMap((word, at) => {
    const [flag, value] = /^(?:--?c|--configuration)(?:=(.*))?$/.exec(word) ?? [];
    return flag ? (value ?? own[at + 1] ?? []) : [];
  });
  if (flags.at(-1)) return flags.at(-1);
  if (own.some((word) => /^--prod(=true)?$/.test(word))) return 'production';
  return own.map((word) => IN_TASK_NAME.exec(word)?.[1]).find(Boolean);
}

/** Nx passes on to its tasks what a plugin sets before they run. */
export function announceRun(run: NxRun): void {
  process.env[VARIABLE] = JSON.stringify(run);
}

/** `undefined` where nx.json does not list the plugin. */
export function currentRun(): NxRun | undefined {
  const text = process.env[VARIABLE];
  return text ? (JSON.parse(text) as NxRun) : undefined;
}

/** A path of ours among Nx's own data, which git ignores and `nx reset` clears. */
export function dataPath(root: string, name: string): string {
  const folder = process.env.NX_WORKSPACE_DATA_DIRECTORY ?? '.nx/workspace-data';
  return resolve(root, folder, `nx-orb-release-${name}`);
}
