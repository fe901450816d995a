import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { requireThat } from '@orb/testing/programs';
import { expect, test } from 'vitest';
import { isAbandoned, ownedName } from './mutex';

test('a job that was killed and never reaped counts as ended', async (context) => {
  requireThat(context, existsSync('/proc/self/status'), 'there is no /proc');
  // The shell becomes a `cat`, which never waits for the child that it inherits.
  const parent = spawn('sh', ['-c', 'sleep 600 & echo $!; exec cat']);
  context.onTestFinished(() => void parent.stdin.end());
  const pid = Number(String(await once(parent.stdout, 'data')));
  parent.stdin.write('ready\n');
  await once(parent.stdout, 'data');
  const name = ownedName().replace(/^\d+/, String(pid));
  const whileRunning = isAbandoned(name);
  process.kill(pid, 'SIGKILL');
  expect(whileRunning).toBe(false);
  await expect.poll(() => isAbandoned(name), { timeout: 60_000 }).toBe(true);
  expect(() => process.kill(pid, 0)).not.toThrow();
});
