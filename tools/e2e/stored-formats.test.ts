// The fixtures were written by the tool at commit ce5e2df, and are never to be changed.
import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { TestRepo } from '../testing/repo';
import { orbRelease } from '../testing/run';

const stored = (name) => join(import.meta.dirname, 'fixtures/format-1', name);

test('what version 1 of every format stored opens whole', async () => {
  const repo = TestRepo.init();
  const input = readFileSync(stored('repository.fast-export'));
  execFileSync('git', ['fast-import', '--quiet'], { cwd: repo.root, input });
  repo.git('reset', '-q', '--hard');
  for (const claim of readFileSync(stored('claims.txt'), 'utf8').trim().split('\n')) {
    repo.git('update-ref', ...claim.split(' ').reverse());
  }
  cpSync(stored('releases'), join(repo.root, 'dist/releases'), { recursive: true });
  const orb = async (...args) => {
    const result = await orbRelease(repo.root, [...args, '--json']);
    expect(result.status, result.output).toBe(0);
    return result.json();
  };

  expect(await orb('audit', '--deep', '--strict')).toMatchObject({ verified: 2, findings: [] });
  expect((await orb('changelog', 'app')).releases[0].notes).toContain('a leak');
  await orb('download', `--lock=${stored('lock.json')}`, '--from=dist/releases', '--out=dist/got');
  expect(readFileSync(join(repo.root, 'dist/got/app/app'), 'utf8')).toBe('app 0.0.2\n');

  repo.git('checkout', '-q', 'app/v0.0.2+KK');
  expect((await orb('plan')).releases).toEqual([]);
  repo.git('checkout', '-q', 'main');
  const report = await orb(
    'release',
    `--plan=${stored('plan.json')}`,
    `--artifacts=${stored('built')}`,
  );
  expect(report.releases).toMatchObject([{ tag: 'app/v0.0.3+KK', previousTag: 'app/v0.0.2+KK' }]);
});
