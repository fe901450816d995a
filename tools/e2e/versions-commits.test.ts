import * as api from '@orb/api';
import { describe, expect, test } from 'vitest';
import { checkpoint, holdAt } from '../testing/checkpoints';
import { CRATES, Monorepo, RANDOM_BUILD, builtBy } from '../testing/monorepo';
import { next, release, ship, shipped } from '../testing/released';

const conventional = () => shipped('1.2.3+KK', { versioning: 'conventional' });
const add = (repo, message, name) => repo.commit(message, { [`solo/src/${name}.rs`]: '' });
const revert = (repo, ...args) => repo.git('revert', '--no-edit', ...args);

function merge(repo, message, work) {
  repo.git('switch', '-qC', 'topic');
  work();
  repo.git('switch', '-q', 'main');
  repo.git('merge', '-q', '--no-ff', 'topic', '-m', message);
  return repo.git('rev-parse', 'HEAD');
}

async function notes(repo) {
  repo.git('push', '-q');
  await release(repo);
  const { releases } = await api.changelog({ cwd: repo.root, components: ['solo'] });
  return releases[0].notes.match(/(?<=^- ).*?(?= \([0-9a-f]{8}\)$|$)/gm);
}

describe.concurrent('conventional versioning', () => {
  test('takes a merge at its word for what it changed, and names it', async () => {
    const repo = conventional();
    merge(repo, 'feat!: not ours', () => repo.change('shared', 'wip'));
    merge(repo, 'Merge pull request #6\n\nfix: a leak', () => add(repo, 'fix: a leak', 'a'));
    const commit = merge(repo, 'Merge pull request #7\n\nfeat: a sensor', () =>
      add(repo, 'wip', 'b'),
    );
    expect((await repo.orb('plan solo')).stdout).toMatch(
      RegExp(`v1.3.0.*step +minor, asked for by ${commit.slice(0, 8)} feat: a sensor`, 's'),
    );
    expect(await notes(repo)).toEqual(['a sensor', 'a leak', 'wip']);
  });

  test('lets a revert cancel a commit or a whole merge, and the next revert restore it', async () => {
    const repo = conventional();
    add(repo, 'fix: stays', 'a');
    merge(repo, 'feat: merged', () => add(repo, 'feat!: inside', 'b'));
    const versions = [];
    for (const flags of [['-m1'], [], [], []]) {
      revert(repo, ...flags, 'HEAD');
      versions.push(await next(repo));
    }
    expect(versions).toEqual(['1.2.4', '2.0.0', '1.2.4', '2.0.0']);
  });

  test('restores what a revert that is already released took out', async () => {
    const repo = conventional();
    add(repo, 'fix: new socket\n\nBREAKING CHANGE: the old one is gone', 'a');
    revert(repo, 'HEAD');
    const undone = repo.git('rev-parse', 'HEAD');
    add(repo, 'fix: other', 'b');
    ship(repo, '1.2.4+KK');
    revert(repo, undone);
    expect(await next(repo)).toBe('2.0.0');
    ship(repo, '2.0.0+KK');
    revert(repo, 'HEAD');
    expect(await next(repo)).toBe('2.0.1');
  });

  test.each([
    ['a title', () => 'Revert "feat!: a break" (#13)\n\nReverts acme/orb#12'],
    ['a stale id', () => `Revert "feat!: a break (#12)"\n\nThis reverts commit ${'f'.repeat(40)}.`],
    ['a short id', (id) => `revert: never again\n\nRefs: ${id.slice(0, 7)}`],
    ['a title in a squash', () => 'Tidy (#13)\n\n* fix: x\n\n* Revert "feat!: a break"'],
  ])('follows a revert by %s', async (_, message) => {
    const repo = conventional();
    const id = add(repo, 'feat!: a break (#12)\n\n* feat: part of it', 'a');
    repo.commit(message(id), { 'solo/src/a.rs': '// undone' });
    expect(await next(repo)).toBe('1.2.4');
  });

  test('a job that a revert overtakes during its build does not release the break', async () => {
    const repo = shipped('1.2.3+KK', {
      versioning: 'conventional',
      ...builtBy(`${checkpoint('build')}; ${RANDOM_BUILD}`),
    });
    repo.change('solo', 'feat!: a break');
    const slow = repo.freshClone();
    const { job, resume } = await holdAt('build', (env) => slow.orb('release solo --json', env));
    revert(repo, 'HEAD');
    repo.change('solo');
    expect(await release(repo)).toBe('solo/v1.2.4+KK');
    resume();
    expect((await job).json()).toMatchObject({
      releases: [],
      skipped: [{ reason: expect.stringContaining('later commit') }],
    });
  });

  test('within a squash, a revert cancels only its own message', async () => {
    const repo = conventional();
    add(
      repo,
      'Work (#3)\n\n* feat!: a\n\n* feat: b\n\n* Revert "feat!: a"\n\nThis reverts commit abcdef12.',
      'a',
    );
    expect(await next(repo)).toBe('1.3.0');
  });
});

test.concurrent('notes name the dependencies of our own crates, and count theirs', async () => {
  const files = (version) => {
    const locked = (name, uses = '') =>
      `\n[[package]]\nname = "${name}"\nversion = "${version}"\nsource = "registry+file:///index"\n${uses}`;
    return {
      'shared/Cargo.toml': `${CRATES['shared/Cargo.toml']}[dependencies]\nhttp = "1"\n`,
      'Cargo.lock':
        CRATES['Cargo.lock'].replace(/"shared"\nversion.*\n/, '$&dependencies = ["http"]\n') +
        locked('http', 'dependencies = ["bytes", "slab"]\n') +
        locked('bytes') +
        locked('slab'),
    };
  };
  const repo = Monorepo.create(undefined, files('1.0.0'));
  repo.git('tag', 'foo/v0.0.1');
  repo.git('tag', 'foo/v0.0.2', repo.commit('chore: update', files('1.0.1')));
  const { releases } = await api.changelog({ cwd: repo.root, components: ['foo'] });
  expect(releases[0].notes.split('### Dependencies\n\n')[1]).toBe(
    '- http 1.0.0 to 1.0.1 (through shared)\n- 2 indirect dependencies changed',
  );
});
