// Nx gives a task no configuration that its own target lacks, so the plugin reads it from the
// command line and hands it to the executors.
import { TARGETS } from './targets';

const VARIABLE = 'NX_ORB_RELEASE_CONFIGURATION';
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

/** Nx passes on to its tasks what a plugin sets before they run. An earlier run's may still be set. */
export function announceConfiguration(words: readonly string[]): void {
  const configuration = configurationIn(words);
  if (configuration ?? process.env[VARIABLE]) process.env[VARIABLE] = configuration ?? '';
}

export function announcedConfiguration(): string | undefined {
  return process.env[VARIABLE] || undefined;
}
