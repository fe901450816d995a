import { expect, test } from 'vitest';
import { PROJECT_ROOT } from '../build/bundle';
import { run } from '../testing/run';

test('the soak makes the kills and races that it is asked for', async () => {
  const args = 'run -s soak -- --on directory --kills 2 --races 1'.split(' ');
  const { status, stdout, output } = await run(PROJECT_ROOT, 'npm', args);
  expect(status, output).toBe(0);
  expect(stdout).toMatch(/^\| all \| 2( \| \d){3} \| 1 \| 0 \|$/m);
});
