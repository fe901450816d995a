import { spawnSync } from 'node:child_process';
import type { TestContext } from 'vitest';

const found = new Map<string, boolean>();

export function hasProgram(program: string): boolean {
  if (!found.has(program)) {
    found.set(program, spawnSync('sh', ['-c', 'command -v "$0"', program]).status === 0);
  }
  return found.get(program) === true;
}

/** Skips the test with the reason where something is missing; under CI that is a failure. */
export function requireThat(context: TestContext, present: boolean, reason: string): void {
  if (present) return;
  if (process.env.CI === 'true') throw new Error(reason);
  context.skip(reason);
}

export function requirePrograms(context: TestContext, ...programs: string[]): void {
  for (const program of programs.filter((program) => !hasProgram(program))) {
    const reason = `${program} is not installed`;
    // An installer names the programs that it had no way to get.
    if (process.env.ORB_TEST_WITHOUT?.split(' ').includes(program)) context.skip(reason);
    requireThat(context, false, reason);
  }
}
