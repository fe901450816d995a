import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { type TestContext, vi } from 'vitest';
import { requirePrograms } from './programs';
import type { Env } from './run';
import { scratchDirectory } from './scratch';

export interface Terminal {
  /** Text, or the name of a key such as `Enter`. */
  press(...keys: string[]): void;
  /** Waits until the screen matches, and returns it. */
  shows(expected: RegExp): Promise<string>;
}

/** Runs a program in tmux, which draws what a person at a terminal would see. */
export function openTerminal(
  context: TestContext,
  cwd: string,
  argv: readonly string[],
  env: Env = {},
): Terminal {
  requirePrograms(context, 'tmux');
  const server = ['-u', '-f', '/dev/null', '-S', join(scratchDirectory('tmux'), 'socket')];
  // Nx has no terminal UI in CI, and tells that from many variables.
  const kept = Object.entries(process.env).filter(([name]) =>
    /^(PATH|HOME|TMPDIR)$|^(NX|GIT|XDG)_/.test(name),
  );
  const options = {
    cwd,
    encoding: 'utf8',
    env: { ...Object.fromEntries(kept), LANG: 'C.UTF-8', ...env },
  } as const;
  const tmux = (...args: string[]): string => execFileSync('tmux', [...server, ...args], options);
  tmux('new-session', '-d', '-x', '160', '-y', '50', ...argv);
  context.onTestFinished(() => void tmux('kill-server'));
  const screenWith = (expected: RegExp): string => {
    const screen = tmux('capture-pane', '-p');
    if (expected.test(screen)) return screen;
    throw new Error(`The screen does not match ${expected}:\n${screen}`);
  };
  return {
    press: (...keys) => void tmux('send-keys', ...keys),
    shows: (expected) =>
      vi.waitFor(() => screenWith(expected), { timeout: 120_000, interval: 250 }),
  };
}
