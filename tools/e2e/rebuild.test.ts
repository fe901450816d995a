import { expect, test } from 'vitest';
import { CRATES, Monorepo, builtBy, nxJson } from '../testing/monorepo';
import { succeeds } from '../testing/published';
import { scratchDirectory } from '../testing/scratch';

const TAG = 'solo/v0.0.1+KK';
const QUICK = {
  'Cargo.toml': `${CRATES['Cargo.toml']}[profile.artifact]\ninherits = "release"\nopt-level = 0\ndebug = true\n`,
};

test('a crate is built again from any clone, with the options of its own commit', async () => {
  const repo = Monorepo.create({ destinations: [{ type: 'directory' }] }, QUICK);
  const { releases } = await succeeds(repo, 'release solo');
  expect((await repo.orb(`verify ${TAG} --rebuild`)).stderr).toContain('Compiling solo');
  repo.land('feat: later', {
    'solo/src/main.rs': 'fn main() {}\n',
    'nx.json': nxJson({ profile: 'dev' }),
  });
  const clone = repo.freshClone('--depth=1');
  const elsewhere = { XDG_CACHE_HOME: scratchDirectory('cache'), TZ: 'Asia/Tokyo' };
  const report = await succeeds(clone, `verify ${TAG} --rebuild`, elsewhere);
  expect(report.rebuilt).toEqual({ files: releases[0].files, differences: [] });
  expect(clone.git('status', '--porcelain')).toBe('');

  const other = await clone.orb(`verify ${TAG} --rebuild`, {
    ...elsewhere,
    RUSTFLAGS: '-Coverflow-checks -Copt-level=1',
  });
  expect(other.status).toBe(1);
  expect(other.stdout).toContain(`Built again, solo: expected ${releases[0].files[0].sha256}`);
  expect(other.stdout).toMatch(/was none, and here it is ".*-Copt-level=1/);
});

test("a command runs in a checkout of the tag's commit, which is then removed", async () => {
  const repo = Monorepo.create(builtBy('cat solo/src/*.rs > "$ORB_RELEASE_OUT/solo"'));
  await succeeds(repo, 'release solo');
  repo.change('solo');
  expect((await succeeds(repo, `verify ${TAG} --rebuild`)).rebuilt.differences).toEqual([]);
  expect(repo.git('worktree', 'list').split('\n')).toHaveLength(1);
});

test('other bytes fail, and a tag that pins nothing is refused', async () => {
  const repo = Monorepo.create();
  await succeeds(repo, 'release solo');
  const random = await repo.orb(`verify ${TAG} --rebuild`);
  expect([random.status, random.stdout]).toEqual([
    1,
    expect.stringContaining('Built again, solo: expected'),
  ]);
  repo.git('push', '-q', 'origin', 'HEAD:refs/tags/foo/v1.0.0');
  expect((await repo.orb('verify foo/v1.0.0 --rebuild')).stderr).toContain('error[not-pinned]');
});
