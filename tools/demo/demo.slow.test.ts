import { existsSync, readdirSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import { PROJECT_ROOT } from '../build/bundle';
import { requirePrograms } from '../testing/programs';
import { TestRepo } from '../testing/repo';
import { run } from '../testing/run';
import { scratchDirectory } from '../testing/scratch';

async function demo(env) {
  const result = await run(PROJECT_ROOT, 'npm', ['start', '--ignore-scripts'], env);
  expect(result.status, result.output).toBe(0);
  const sample = new TestRepo(/The sample is in (.*)/.exec(result.stdout)[1]);
  expect(sample.git('status', '--porcelain')).toBe('');
  return { ...result, tags: new TestRepo(sample.git('remote', 'get-url', 'origin')).tags() };
}

function pathWithout(program) {
  const folder = scratchDirectory('path');
  const linked = new Set([program]);
  for (const directory of process.env.PATH.split(delimiter).filter(existsSync)) {
    for (const name of readdirSync(directory).filter((name) => !linked.has(name))) {
      symlinkSync(join(directory, name), join(folder, name));
      linked.add(name);
    }
  }
  return folder;
}

test('npm start releases everything, and then only what the library reaches', async (context) => {
  requirePrograms(context, 'cargo', 'dpkg-deb', 'readelf');
  const { tags, stdout } = await demo();
  expect(tags).toEqual([
    'orb-dashboard/v0.0.1+KK',
    'orb-ui/v0.0.1+KK',
    'orb-update-agent/v6.0.0+KK',
    'orb-update-agent/v7.0.0+KK',
  ]);
  expect(stdout).toMatch(/^orb-update-agent 7\.0\.0/m);
  expect(stdout).toMatch(/^Version: 7\.0\.0-1$/m);
  expect(stdout).toContain('./lib/systemd/system/orb-update-agent.service');
});

test('without cargo, npm start says so and releases the Node app alone', async () => {
  const { tags, stdout } = await demo({ PATH: pathWithout('cargo') });
  expect(stdout).toMatch('cargo is not installed');
  expect(tags).toEqual(['orb-dashboard/v0.0.1+KK', 'orb-dashboard/v0.0.2+KK']);
});
