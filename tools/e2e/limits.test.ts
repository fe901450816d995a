import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Monorepo } from '../testing/monorepo';
import { packedModules, run } from '../testing/run';

const MiB = 1024 ** 2;

/** Past a 64 MiB heap or 20 s of processor time, the command is killed. */
async function refusal(repo, args) {
  const command = [
    process.execPath,
    '--max-old-space-size=64',
    join(packedModules(), '.bin/orb-release'),
  ];
  const capped = ['-c', 'ulimit -t 20 && exec "$@"', 'sh', ...command, ...args.split(' ')];
  const result = await run(repo.root, 'sh', capped);
  expect(result.status, result.stderr).toBe(1);
  return result.stderr;
}

test.concurrent.each([
  ['a saved plan', 'huge', 'release --plan=huge'],
  ['a lock file', 'huge', 'download --lock=huge'],
  ['an endless file', 'huge', 'download --lock=/dev/zero'],
  ['nx.json', 'nx.json', 'plan'],
])('%s past the limit is refused', async (_, file, args) => {
  const repo = Monorepo.create();
  repo.write({ [file]: '' });
  truncateSync(join(repo.root, file), 4096 * MiB);
  expect(await refusal(repo, args)).toMatch(/too-large.*16 MiB/);
});

test.concurrent.each([
  ['a huge manifest', 'foo/Cargo.toml', `# ${'x'.repeat(5 * MiB)}`, '4 MiB'],
  ['a huge lockfile', 'Cargo.lock', '#\n'.repeat(17 * MiB), '32 MiB'],
  ['deep brackets', 'foo/Cargo.toml', `a = ${'['.repeat(500_000)}`, 'nest'],
  ['a deep dotted key', 'foo/Cargo.toml', `${'a.'.repeat(50_000)}a = 1`, 'nest'],
])('%s is refused', async (_, file, text, cause) => {
  const repo = Monorepo.create();
  repo.commit('big', { [file]: text });
  expect(await refusal(repo, 'affected --base=HEAD~')).toMatch(new RegExp(`${file}.*${cause}`));
});
