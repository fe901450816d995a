import { existsSync, readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { gitHubForTest } from '../testing/github';
import { Monorepo, builtBy } from '../testing/monorepo';
import type { Running } from '../testing/run';
import { scratchDirectory, writeFiles } from '../testing/scratch';

const BUILD = 'build --plan=plan.json --out=built';
const RELEASE = 'release --plan=plan.json --artifacts=built';

async function succeeds(running: Running) {
  const result = await running;
  expect(result.status, result.output).toBe(0);
  return result;
}

async function refused(running: Running, code: string, cause = '') {
  const { status, stderr } = await running;
  expect([status, stderr]).toEqual([code === 'usage' ? 2 : 1, expect.stringContaining(cause)]);
  expect(stderr).toContain(`[${code}]`);
}

async function planned(args: string, build = true): Promise<Monorepo> {
  const repo = Monorepo.create();
  await succeeds(repo.orb(`plan --out=plan.json ${args}`));
  if (build) await succeeds(repo.orb(BUILD));
  return repo;
}

async function stepOutputs(
  repo: Monorepo,
  args: string,
  env = {},
): Promise<Record<string, string>> {
  const file = join(scratchDirectory(), 'output');
  await succeeds(repo.orb(args, { ...env, GITHUB_OUTPUT: file }));
  const lines = readFileSync(file, 'utf8').matchAll(/^(\w+)=(.*)$/gm);
  return Object.fromEntries([...lines].map(([, name, value]) => [name, value]));
}

describe.concurrent('a saved plan', () => {
  test('joins three commands, sets step outputs, and is harmless to apply twice', async () => {
    const repo = Monorepo.create();
    const tags = ['foo/v0.0.1+LL', 'solo/v0.0.1+LL'];
    const plan = await stepOutputs(repo, 'plan foo solo --orb-release=LL --out=plan.json');
    expect(plan.any).toBe('true');
    expect(JSON.parse(plan.matrix!).include.map(({ name }) => name)).toEqual(['foo', 'solo']);
    await succeeds(repo.orb(BUILD));

    const first = await stepOutputs(repo, RELEASE);

    expect([JSON.parse(first.tags!), repo.remote.tags()]).toEqual([tags, tags]);
    const shelved = (path: string) => readFileSync(join(repo.shelf, path));
    expect(shelved(`${tags[0]}/foo`)).toEqual(readFileSync(join(repo.root, 'built/foo/foo')));
    expect(readFileSync(first.checksums!, 'utf8')).toBe(
      `${shelved(`${tags[0]}/foo.sha256`)}${shelved(`${tags[1]}/solo.sha256`)}`,
    );

    const before = [repo.remote.git('show-ref'), repo.shelved()];
    // The first attempt may have died before its files were attested.
    const again = await stepOutputs(repo, RELEASE);
    expect([again.tags, readFileSync(again.checksums!, 'utf8')]).toEqual([
      '[]',
      readFileSync(first.checksums!, 'utf8'),
    ]);
    expect([repo.remote.git('show-ref'), repo.shelved()]).toEqual(before);
    expect((await succeeds(repo.orb(`${RELEASE} --dry-run`))).stdout).toContain(
      `already released as ${tags[0]}`,
    );
  });

  test('that is empty builds and releases nothing', async () => {
    const repo = Monorepo.create();
    repo.git('tag', 'solo/v0.0.1+KK');
    repo.git('push', '-q', '--tags');
    expect(await stepOutputs(repo, 'plan solo --out=plan.json')).toEqual({
      any: 'false',
      matrix: '{"include":[]}',
    });
    await succeeds(repo.orb(BUILD));
    await succeeds(repo.orb(RELEASE));
    expect([repo.remote.tags(), repo.shelved()]).toEqual([['solo/v0.0.1+KK'], []]);
  });

  test('of another commit is refused by build and release', async () => {
    const repo = await planned('solo');
    repo.land('docs: move on', { 'plan.json': readFileSync(join(repo.root, 'plan.json')) });
    for (const command of [BUILD, RELEASE])
      await refused(repo.orb(command), 'stale-plan', 'it was made at commit');
    expect([repo.remote.tags(), repo.shelved()]).toEqual([[], []]);
  });

  test.each(['solo/v0.0.1+KK', 'solo/v0.0.1+JJ'])(
    'is refused whole once someone has pushed %s from another commit',
    async (tag) => {
      const repo = await planned('foo solo');
      const other = repo.freshClone();
      other.commit('fix: elsewhere');
      other.git('tag', tag);
      other.git('push', '-q', 'origin', tag);
      for (const command of [RELEASE, `${RELEASE} --dry-run`, BUILD])
        await refused(repo.orb(command), 'stale-plan');
      expect([repo.remote.tags(), repo.shelved()]).toEqual([[tag], []]);
    },
  );

  test('is refused once another job has released other bytes of the same commit', async () => {
    const repo = await planned('solo --release-as=2.0.0');
    await succeeds(repo.freshClone().orb('release solo --release-as=2.0.0'));
    await refused(repo.orb(RELEASE), 'stale-plan', 'someone else has since released');
    expect(repo.remote.tags()).toEqual(['solo/v2.0.0+KK']);
  });

  test('that is unknown, damaged, edited or too large is refused', async () => {
    const repo = await planned('solo', false);
    const text = readFileSync(join(repo.root, 'plan.json'), 'utf8');
    for (const [content, code, command] of [
      [text.replace('"formatVersion": 1', '"formatVersion": 2'), 'unknown-format', RELEASE],
      [text.slice(0, 100), 'invalid-document', BUILD],
      [text.replace('"version": "0.0.1"', '"version": "9.0.0"'), 'invalid-document', BUILD],
      [text.replaceAll('0.0.1', '9.0.0'), 'stale-plan', 'release --plan=plan.json'],
      [text, 'usage', `${RELEASE} --prerelease=beta`],
      [text, 'unknown-component', `${BUILD} foo`],
    ] as const) {
      repo.write({ 'plan.json': content });
      await refused(repo.orb(command), code);
    }
    truncateSync(join(repo.root, 'plan.json'), 17 * 1024 * 1024);
    await refused(repo.orb(BUILD), 'too-large');
    expect([repo.remote.tags(), existsSync(join(repo.root, 'built'))]).toEqual([[], false]);
  });

  test('takes no files that were built for something else, or changed since', async () => {
    const repo = await planned('solo');
    const folder = join(repo.root, 'built/solo');
    const read = (name: string) => readFileSync(join(folder, name));
    const intact = { solo: read('solo'), 'orb-release-build.json': read('orb-release-build.json') };
    const receipt = (changes: object) => ({
      'orb-release-build.json': JSON.stringify({
        ...JSON.parse(intact['orb-release-build.json'].toString()),
        ...changes,
      }),
    });
    for (const [files, cause] of [
      [receipt({ version: '0.0.2' }), 'built as 0.0.2, not 0.0.1'],
      [receipt({ commit: null }), 'built from uncommitted changes'],
      [receipt({ optimised: false }), 'built without LTO'],
      [{ solo: 'other bytes' }, 'changed after the build'],
      [{ extra: '' }, 'its build did not write it'],
    ] as const) {
      writeFiles(folder, { ...intact, ...files });
      await refused(repo.orb(RELEASE), 'wrong-artifacts', cause);
    }
    expect([repo.remote.tags(), repo.shelved()]).toEqual([[], []]);
  });
});

test('a release job that is run again finishes its own files, and has them attested', async () => {
  const repo = Monorepo.create({ ...builtBy(), destinations: [{ type: 'github' }] });
  const github = await gitHubForTest({ gitDirectory: repo.remote.root });
  await succeeds(repo.orb('plan solo --out=plan.json'));
  await succeeds(repo.orb(BUILD));
  github.faults.add({ on: 'updateRelease', effect: { status: 400, json: { message: 'No' } } });
  await refused(repo.orb(RELEASE, github.env), 'unpublished');

  const { checksums } = await stepOutputs(repo, RELEASE, github.env);

  expect(readFileSync(checksums!)).toEqual(github.assetBytes('solo/v0.0.1+KK', 'solo.sha256'));
});
