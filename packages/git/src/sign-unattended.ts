import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { quoteForSh } from '@orb/core';

export type Setting = readonly [key: string, value: string];

export function gpgProgram(settings: readonly Setting[]): string {
  return settings.findLast(([key]) => /^gpg\.(openpgp\.)?program$/.test(key))?.[1] ?? 'gpg';
}

/** Without a terminal nobody can type a passphrase, so nothing may ask for one. */
export const UNATTENDED = {
  GPG_TTY: undefined,
  DISPLAY: undefined,
  WAYLAND_DISPLAY: undefined,
  SSH_ASKPASS: 'false',
  SSH_ASKPASS_REQUIRE: 'force',
};

export const UNATTENDED_SIGNING_MS = 30_000;

/**
 * gpg's agent outlives us and can show a prompt on a screen of its own, whatever our environment
 * says. In loopback mode it asks gpg instead, which in batch mode fails. Git passes gpg no options,
 * hence the script. A program of another name may not know these two, and has only the time limit.
 */
export async function unattendedGpg(
  settings: readonly Setting[],
  folder: string,
): Promise<Setting[]> {
  const program = gpgProgram(settings);
  if (!/(^|\/)gpg2?$/.test(program)) return [];
  const script = join(folder, 'unattended-gpg');
  const quoted = quoteForSh(program);
  await writeFile(script, `#!/bin/sh\nexec ${quoted} --batch --pinentry-mode=loopback "$@"\n`, {
    mode: 0o755,
  });
  return [['gpg.program', script]];
}
