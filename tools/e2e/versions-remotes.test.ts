import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { setHook } from '../testing/checkpoints';
import { Monorepo } from '../testing/monorepo';
import { next, release } from '../testing/released';
import { TestRepo } from '../testing/repo';
import { scratchDirectory, writeFiles } from '../testing/scratch';

const TAG = 'solo/v0.0.1+KK';

function forkOf({ remote }) {
  const fork = new TestRepo(scratchDirectory('fork'));
  fork.git('clone', '-q', '--bare', remote.root, '.');
  return fork;
}

/** Gives the clone an `ssh` that runs git's command here, in the folder that `hosts` gives for the host. */
function overSsh(repo, hosts) {
  const folder = scratchDirectory('ssh');
  const cases = Object.entries(hosts).map(([host, root]) => `*${host}) root='${root}' ;;`);
  writeFiles(folder, {
    ssh: `#!/bin/sh\ncase $1 in ${cases.join(' ')} esac\nexec \${2%% *} "$root"\n`,
  });
  repo.git('config', 'core.sshCommand', join(folder, 'ssh'));
  repo.git('config', 'ssh.variant', 'simple');
}

describe.concurrent('a push URL', () => {
  const ways = {
    pushurl: (repo, fork) => repo.git('remote', 'set-url', '--push', 'origin', fork.root),
    pushInsteadOf: (repo, fork) =>
      repo.git('config', `url.${fork.root}.pushInsteadOf`, repo.remote.root),
    'another host': (repo, fork) => {
      overSsh(repo, { fork: fork.root });
      repo.git('remote', 'set-url', '--push', 'origin', 'git@fork:acme/orb');
    },
  };

  test.each(Object.keys(ways))(
    'that is a fork, by %s, is refused and nothing is left',
    async (way) => {
      const repo = Monorepo.create();
      const fork = forkOf(repo);
      const refs = fork.git('for-each-ref');
      ways[way](repo, fork);
      await expect(release(repo)).rejects.toMatchObject({ code: 'push-url-differs' });
      await release(repo, { push: false });
      expect(await release(repo)).toBe('push-url-differs');
      expect([fork.git('for-each-ref'), repo.remote.tags(), repo.shelved()]).toEqual([
        refs,
        [],
        [],
      ]);
    },
  );

  test.each([
    ['an alias', 'work:orb', false],
    ['an alias, on a host that takes only branches and tags', 'work:orb', true],
    ['another spelling', 'ssh://git@host/acme/orb.git', false],
  ])('that is %s of the same repository works', async (_, url, strict) => {
    const repo = Monorepo.create();
    overSsh(repo, { host: repo.remote.root, work: repo.remote.root });
    repo.git('remote', 'set-url', 'origin', 'host:acme/orb');
    repo.git('remote', 'set-url', '--push', 'origin', url);
    if (strict) repo.remote.git('config', 'receive.hideRefs', 'refs/orb-release-check');
    expect(await release(repo)).toBe(TAG);
    expect(repo.remote.git('for-each-ref', '--format=%(refname)').split('\n')).toEqual([
      'refs/heads/main',
      'refs/orb-release/solo/v0.0.1',
      `refs/tags/${TAG}`,
    ]);
  });

  test('may have a mirror beside it', async () => {
    const repo = Monorepo.create();
    repo.git('remote', 'set-url', '--add', 'origin', forkOf(repo).root);
    expect([await release(repo), repo.remote.tags()]).toEqual([TAG, [TAG]]);
  });

  test('that only the push shows to be a fork gets no file published', async () => {
    const repo = Monorepo.create();
    const fork = forkOf(repo);
    ways['another host'](repo, fork);
    fork.git('config', 'receive.hideRefs', 'refs/orb-release-check');
    expect(await release(repo)).toBe('push-unconfirmed');
    expect(repo.shelved().filter((path) => path.startsWith(TAG))).toEqual([]);
  });
});

test.concurrent(
  '--remote is where tags are read and pushed, and whose branches count',
  async () => {
    const repo = Monorepo.create();
    const fork = forkOf(repo);
    repo.git('remote', 'rename', 'origin', 'upstream');
    repo.git('remote', 'add', 'origin', fork.root);
    expect(await release(repo, { remote: 'upstream' })).toBe(TAG);
    expect([repo.remote.tags(), fork.tags()]).toEqual([[TAG], []]);
    repo.change('solo');
    expect(await next(repo, { remote: 'upstream', fetch: true })).toBe('0.0.2');
    await expect(release(repo, { remote: 'upstream' })).rejects.toMatchObject({
      code: 'unpushed-commit',
    });
    await expect(next(repo, { remote: 'nope' })).rejects.toMatchObject({ code: 'unknown-remote' });
  },
);

test.concurrent.each([
  [
    'pre-push',
    'echo "To pass, add headers"; echo "in two files" >&2',
    /To pass, add headers.*in two files/s,
  ],

  [
    'pre-receive',
    "echo 'refusing to allow a GitHub App to create or update workflow `ci.yml` without `workflows` permission'",
    /may not write workflows.*ci\.yml.*newest commit/s,
  ],
])("a %s hook's words are shown: %s", async (hook, script, words) => {
  const repo = Monorepo.create();
  setHook(
    hook === 'pre-push' ? join(repo.root, '.git') : repo.remote.root,
    hook,
    `${script}; exit 1`,
  );
  const { status, stderr } = await repo.orb('release solo');
  expect(stderr).toMatch(words);
  expect([status, stderr, repo.shelved()]).toEqual([
    1,
    expect.stringContaining('push-refused'),
    [],
  ]);
});
