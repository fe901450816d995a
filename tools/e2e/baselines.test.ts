import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { CRATES, Monorepo, builtBy, nxJson } from '../testing/monorepo';
import { scratchDirectory, writeFiles } from '../testing/scratch';

/** Each release as `previous → next`. */
async function planned(repo, args = '', env = {}) {
  const result = await repo.orb(`plan --json ${args}`.trim(), env);
  expect(result.status, result.stderr).toBe(0);
  return result.json().releases.map(({ previousTag, tag }) => `${previousTag} → ${tag}`);
}

function tagged(options = builtBy(), files = {}) {
  const repo = Monorepo.create(options, files);
  for (const name of ['foo', 'foo-bar', 'solo']) repo.git('tag', `${name}/v0.0.1+JJ`);
  repo.git('push', '-q', '--tags');
  return repo;
}

/** An environment in which every git call is logged. */
function loggedGit() {
  const folder = scratchDirectory();
  const real = execFileSync('sh', ['-c', 'command -v git'], { encoding: 'utf8' }).trim();
  writeFiles(folder, { git: `#!/bin/sh\necho "$*" >> ${folder}/log\nexec ${real} "$@"\n` });
  return {
    env: { PATH: folder + delimiter + process.env.PATH },
    calls: () => readFileSync(join(folder, 'log'), 'utf8').trim().split('\n'),
  };
}

describe.concurrent('the baseline', () => {
  test('is no tag on an unmerged branch, which still reserves its number, until it is merged', async () => {
    const repo = tagged();
    repo.git('checkout', '-q', '-b', 'side');
    repo.change('solo');
    repo.git('tag', 'solo/v0.0.2+KK');
    repo.git('checkout', '-q', 'main');
    expect(await planned(repo)).toEqual([]);
    repo.land('fix: other', { 'solo/src/other.rs': '' });
    expect(await planned(repo)).toEqual(['solo/v0.0.1+JJ → solo/v0.0.3+KK']);
    repo.git('merge', '-q', '--no-edit', 'side');
    expect(await planned(repo)).toEqual(['solo/v0.0.2+KK → solo/v0.0.3+KK']);
  });

  test('is the stable tag where a beta shares its commit, whatever a branch is called', async () => {
    const repo = tagged();
    repo.git('tag', 'solo/v0.0.1-beta.3');
    repo.change('solo');
    repo.git('branch', 'solo/v0.0.1+JJ');
    repo.git('branch', 'solo/v9.0.0');
    expect(await planned(repo, '--prerelease=beta')).toEqual([
      'solo/v0.0.1+JJ → solo/v0.0.2-beta.0+KK',
    ]);
  });

  test("of foo is never foo-bar's, and a reverted change releases nothing", async () => {
    const repo = tagged();
    repo.change('shared');
    repo.git('tag', 'foo-bar/v0.0.7+KK');
    repo.change('solo');
    repo.git('revert', '--no-edit', 'HEAD');
    expect(await planned(repo)).toEqual(['foo/v0.0.1+JJ → foo/v0.0.2+KK']);
  });

  test('with a broken manifest makes the components it could touch affected', async () => {
    const repo = tagged(builtBy(), { 'shared/Cargo.toml': '[package' });
    repo.land('fix: mend', { 'shared/Cargo.toml': CRATES['shared/Cargo.toml'] });
    const { releases } = (await repo.orb('plan --json')).json();
    expect(releases.map(({ component }) => component)).toEqual(['foo', 'foo-bar']);
    expect(releases[0].reasons[0]).toMatchObject({
      kind: 'unknown',
      summary: expect.stringContaining('shared/Cargo.toml'),
    });
  });

  test('is not passed by a late job on an older commit', async () => {
    const repo = tagged();
    repo.change('solo');
    const late = repo.freshClone();
    repo.change('solo');
    await repo.orb('release solo');
    expect((await late.orb('release solo --json')).json().skipped[0].reason).toMatch(
      'later commit',
    );
    expect(repo.remote.tags()).not.toContain('solo/v0.0.3+KK');
  });

  test('costs the same number of git processes for one component as for all', async () => {
    const repo = Monorepo.create();
    for (const name of ['foo', 'foo-bar', 'solo'])
      repo.git('tag', `${name}/v0.0.1`, repo.change(name));
    repo.land('fix: all', { 'shared/src/x.rs': '', 'solo/src/x.rs': '' });
    const [one, all] = [loggedGit(), loggedGit()];
    expect(
      [await planned(repo, 'foo', one.env), await planned(repo, '', all.env)].map(
        (tags) => tags.length,
      ),
    ).toEqual([1, 3]);
    expect(all.calls()).toHaveLength(one.calls().length);
  });
});

describe.concurrent('a clone that lacks something', () => {
  test.each(['--depth=1', '--no-tags'])(
    'made with %s gets no guess from plan, and one fetch from release',
    async (flag) => {
      const origin = tagged();
      origin.change('solo');
      const clone = origin.freshClone(flag);
      const refused = await clone.orb('plan');
      expect([refused.status, refused.stderr]).toEqual([1, expect.stringContaining('--fetch')]);
      expect(await planned(origin.freshClone(flag), '--fetch')).toEqual([
        'solo/v0.0.1+JJ → solo/v0.0.2+KK',
      ]);

      const git = loggedGit();
      const { releases } = (await clone.orb('release --affected --json', git.env)).json();
      expect(releases.map(({ tag }) => tag)).toEqual(['solo/v0.0.2+KK']);
      expect(git.calls().filter((call) => / fetch /.test(call))).toHaveLength(1);
    },
  );

  test('with no tags at all is warned', async () => {
    const repo = tagged();
    repo.git('tag', '-d', ...repo.tags());
    expect((await repo.orb('plan --json')).json().warnings).toEqual([
      expect.stringContaining('--fetch'),
    ]);
  });

  test('in blobs stays off the network, and with --fetch takes only those it needs', async () => {
    const origin = tagged(builtBy(), { 'solo/data.bin': 'old data' });
    origin.remote.git('config', 'uploadpack.allowFilter', 'true');
    origin.land('fix: both', {
      'solo/data.bin': 'new data',
      'solo/Cargo.toml': `${CRATES['solo/Cargo.toml']}\n[features]\nx = []\n`,
    });
    const clone = origin.freshClone('--filter=blob:none');
    const missing = () =>
      clone.git('rev-list', '--objects', '--missing=print', 'HEAD').match(/^\?/gm).length;
    const refused = await clone.orb('plan');
    expect([refused.status, refused.stderr, missing()]).toEqual([
      1,
      expect.stringContaining('--fetch'),
      2,
    ]);
    expect(await planned(clone, '--fetch')).toEqual(['solo/v0.0.1+JJ → solo/v0.0.2+KK']);
    expect(missing()).toBe(1);
  });
});

describe.concurrent('files and settings as people have them', () => {
  test.each([
    [
      'a BOM, CRLF, comments and a trailing comma',
      (text) =>
        `\ufeff// Ours\n${text.replace('"KK"', '"LL" /* now */,')}`.replaceAll('\n', '\r\n'),
    ],
    ['UTF-16', (text) => Buffer.from(`\ufeff${text.replace('KK', 'LL')}`, 'utf16le')],
  ])('nx.json with %s', async (_, save) => {
    const repo = Monorepo.create({}, { 'nx.json': save(nxJson({})) });
    expect(await planned(repo, 'solo')).toEqual(['null → solo/v0.0.1+LL']);
  });

  test("odd paths and messages, under a user's git configuration", async () => {
    const repo = tagged();
    const messages = [
      '',
      Buffer.from('fix: caf\xe9', 'latin1'),
      'FEAT: LOUD',
      `fix: long\n\n${'word '.repeat(800_000)}`,
    ];
    messages.forEach((message, index) => {
      repo.write({ '.git/message': message, [`solo/src/größe 日本 ${index}.rs`]: '' });
      repo.git('add', '-A');
      repo.git('commit', '-q', '--allow-empty-message', '-F', '.git/message');
    });
    repo.git('push', '-q');
    repo.git('tag', 'private-note');
    const settings = {
      'color.ui': 'always',
      'core.pager': 'false',
      'core.quotePath': 'true',
      'core.commentChar': '-',
      'diff.renames': 'copies',
      'diff.noprefix': 'true',
      'log.showSignature': 'true',
      'i18n.logOutputEncoding': 'UTF-16',
      'status.showUntrackedFiles': 'no',
      'status.branch': 'true',
      'fetch.prune': 'true',
      'fetch.pruneTags': 'true',
      'push.followTags': 'true',
    };
    for (const [key, value] of Object.entries(settings)) repo.git('config', key, value);
    repo.remote.git('tag', 'fetch-me');
    const { releases } = (
      await repo.orb('release --affected --json', { LC_ALL: 'de_DE.UTF-8', LANGUAGE: 'de' })
    ).json();
    expect(releases).toMatchObject([
      {
        tag: 'solo/v0.0.2+KK',
        reasons: [{ files: messages.map((_, index) => `solo/src/größe 日本 ${index}.rs`) }],
      },
    ]);
    expect(repo.remote.git('cat-file', 'tag', 'solo/v0.0.2+KK').match(/^- .*(?= \()/gm)).toEqual([
      '- LOUD',
      '- long',
      '- café',
      '- (no message)',
    ]);
    expect([
      repo.tags().includes('private-note'),
      repo.remote.tags().includes('private-note'),
    ]).toEqual([true, false]);
  });

  test('a workspace in a subfolder of the repository, run from deeper still', async () => {
    const moved = Object.entries(CRATES).flatMap(([path, text]) => [
      [path, undefined],
      [`sub dir/${path}`, text],
    ]);
    const repo = Monorepo.create();
    const shelf = { destinations: [{ type: 'directory', path: repo.shelf }] };
    repo.land('move', {
      ...Object.fromEntries(moved.map(([path, text]) => [path, text ?? null])),
      'nx.json': null,
      'sub dir/nx.json': nxJson({
        ...shelf,
        components: { solo: { build: 'cp key "$ORB_RELEASE_OUT"', inputs: ['key'] } },
      }),
      'sub dir/key': '1',
    });
    const inside = Object.create(repo, { root: { value: join(repo.root, 'sub dir/solo') } });
    expect((await inside.orb('release solo')).status).toBe(0);
    repo.land('fix: key', { 'sub dir/key': '2' });
    expect(await planned(inside, 'solo')).toEqual(['solo/v0.0.1+KK → solo/v0.0.2+KK']);
  });
});

describe.concurrent('explanations', () => {
  test('affected needs no options or tags, and renders a graph for a pull request', async () => {
    const repo = Monorepo.create();
    const base = repo.commit('drop nx', { 'nx.json': null });
    const head = repo.change('shared');
    repo.change('solo');
    const reason = (name) => ({
      kind: 'files',
      chain: [name, 'shared'],
      files: ['shared/src/edit.rs'],
      summary: `${name} → shared: 1 file`,
    });
    expect((await repo.orb(`affected --base=${base} --head=HEAD~ --json`)).json()).toEqual({
      formatVersion: 1,
      base,
      head,
      affected: ['foo', 'foo-bar'].map((component) => ({
        component,
        reasons: [reason(component)],
      })),
    });
    const { stdout } = await repo.orb(`affected --base=${base} --head=${head} --format=markdown`);
    expect(stdout).toContain('| foo-bar | foo-bar → shared: 1 file |');
    expect(stdout).toContain(
      '```mermaid\ngraph LR\n  n0(["foo"])\n  n1(["foo-bar"])\n  n2["shared"]\n  n2 --> n0\n  n2 --> n1\n',
    );
    expect((await repo.orb('affected --base=nope')).stderr).toMatch('"nope" is not a commit');
  });

  test('inputs lists what counts, and answers for one file', async () => {
    const repo = Monorepo.create();
    const { files } = (await repo.orb('inputs foo --json')).json();
    expect(files.filter(({ counts }) => counts === 'yes').map(({ path }) => path)).toEqual([
      'foo/src/main.rs',
      'shared/src/lib.rs',
    ]);
    expect((await repo.orb('inputs foo --path=shared/src/lib.rs')).stdout).toMatch(
      /counts for foo: .*shared/,
    );
    expect((await repo.orb('inputs foo --path=foo/tests/it.rs --json')).json()).toMatchObject({
      input: false,
      why: expect.stringContaining('tests'),
    });
  });
});
