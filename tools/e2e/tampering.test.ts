import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { publishingTo, sha256, succeeds } from '../testing/published';

const [OLD, TAG] = ['solo/v0.0.1+KK', 'solo/v0.0.2+KK'];
const refsOf = (tag) => [`refs/tags/${tag}`, `refs/orb-release/${tag.replace('+KK', '')}`];
const line = (name, data) => `${sha256(data)}  ${name}\n`;

async function audited(repo, env, flags = []) {
  const result = await repo.orb(['audit', '--json', ...flags], env);
  const { findings } = result.json();
  expect(result.status).toBe(findings.some(({ severity }) => severity === 'error') ? 1 : 0);
  return findings;
}

const errors = (findings) =>
  findings.filter(({ severity }) => severity === 'error').map(({ kind, tag }) => `${kind} ${tag}`);

/** Pastes the command that a finding gives into a shell. */
function follow(repo, { remedy }) {
  execFileSync('sh', ['-c', /`(git .*?)`/.exec(remedy)[1]], { cwd: repo.root, stdio: 'pipe' });
}

describe.each(['directory', 'github'])('at a %s destination', (name) => {
  test('every change to the files of a release is found', async () => {
    const { repo, env, places } = await publishingTo(name);
    const place = places[name];
    await succeeds(repo, 'release solo --release-as=0.0.2', env);
    const clone = repo.freshClone();
    const bytes = place.read(TAG, 'solo');
    expect(await succeeds(clone, `verify ${TAG}`, env)).toMatchObject({
      ok: true,
      pinned: true,
      checked: [{ files: [{ name: 'solo', size: 2048, sha256: sha256(bytes) }] }],
    });
    expect(await succeeds(clone, 'audit --deep --strict', env)).toMatchObject({
      verified: 1,
      findings: [],
    });

    const record = place.read(TAG, 'release.json').toString();
    const other = Buffer.alloc(2048);
    const swap = {
      solo: other,
      'solo.sha256': line('solo', other),
      SHA256SUMS: line('solo', other),
    };
    for (const [files, ...problems] of [
      [
        {
          solo: null,
          'solo.sha256': null,
          SHA256SUMS: null,
          'release.json': '{ "formatVersion": 2 }',
        },
        'solo is missing',
        'solo.sha256 is missing',
        'SHA256SUMS is missing',
        'has format version 2',
      ],
      [
        {
          extra: 'x',
          'solo.sha256.sha256': 'x',
          'solo.sha256': line('other', bytes),
          SHA256SUMS: line('solo', bytes) + 'more',
          'release.json': record.replace('"0.0.2"', '"9.0.0"').replace(': 2048', ': 1'),
        },
        'extra was added',
        'solo.sha256.sha256 was added',
        'solo.sha256 does not match the tag',
        'SHA256SUMS does not match the tag',
        'gives version 9.0.0, not 0.0.2',
        'gives another size for solo',
      ],
    ]) {
      const original = Object.keys(files).map((file) => [file, place.read(TAG, file)]);
      place.write(TAG, files);
      const result = await clone.orb(`verify ${TAG} --json`, env);
      expect([result.status, ...result.json().problems]).toEqual([
        1,
        ...problems.map((problem) => expect.stringContaining(problem)),
      ]);
      place.write(TAG, Object.fromEntries(original));
    }

    place.write(TAG, swap);
    const verified = await clone.orb(`verify ${TAG}`, env);
    expect(verified.status).toBe(1);
    expect(verified.stdout).toContain(`solo: expected ${sha256(bytes)}, got ${sha256(other)}`);
    expect(new Set(errors(await audited(clone, env, ['--deep'])))).toEqual(
      new Set([`verify-failed ${TAG}`]),
    );
    expect((await clone.orb(`download ${TAG} --out=got`, env)).stderr).toContain('download-failed');

    // With the record rewritten too, everything at the destination agrees with itself.
    place.write(TAG, { 'release.json': record.replace(sha256(bytes), sha256(other)) });
    expect(errors(await audited(clone, env))).toEqual([`verify-failed ${TAG}`]);
    for (const command of [`verify ${TAG}`, 'lock KK']) {
      expect((await clone.orb(command, env)).status, command).toBe(1);
    }
    expect(existsSync(join(clone.root, 'got'))).toBe(false);
  });

  test('a tag that is moved or deleted together with its claim is found from a fresh clone', async () => {
    const { repo, env } = await publishingTo(name);
    await succeeds(repo, 'release solo --release-as=0.0.2', env);
    const { remote } = repo;
    const [older, newer] = ['HEAD~', 'HEAD'].map((commit) => repo.git('rev-parse', commit));
    const input = `${remote.git('cat-file', 'tag', TAG).replace(newer, older)}\n`;
    const copy = execFileSync('git', ['mktag'], { cwd: remote.root, input, encoding: 'utf8' });
    for (const ref of refsOf(TAG)) remote.git('update-ref', ref, copy.trim());
    const moved = repo.freshClone();
    expect(errors(await audited(moved, env))).toEqual([`tag-moved ${TAG}`]);
    for (const command of [`verify ${TAG}`, 'lock KK']) {
      expect((await moved.orb(command, env)).output).toContain(
        `gives commit ${newer}, not ${older}`,
      );
    }

    for (const ref of refsOf(TAG)) remote.git('update-ref', '-d', ref);
    const clone = repo.freshClone();
    const findings = await audited(clone, env);
    expect(errors(findings)).toEqual([`tag-deleted ${TAG}`]);
    follow(clone, findings[0]);
    expect(remote.git('rev-parse', TAG)).toBe(newer);
  });
});

test('a folder added to a release is found', async () => {
  const { repo } = await publishingTo('directory');
  await succeeds(repo, 'release solo');
  await succeeds(repo, `verify ${OLD}`);
  mkdirSync(join(repo.shelf, OLD, 'plugins'));
  const result = await repo.orb(`verify ${OLD} --json`);
  expect([result.status, ...result.json().problems]).toEqual([
    1,
    expect.stringContaining('plugins/ was added'),
  ]);
});

test('a moved or deleted tag is found by its claim, and the remedy restores it', async () => {
  const { repo, places } = await publishingTo('directory');
  await succeeds(repo, 'release solo');
  repo.change('solo');
  await succeeds(repo, 'release solo');
  const { remote } = repo;
  const before = remote.git('show-ref');
  for (const [deed, kind, tag] of [
    [`tag -f ${TAG} main`, 'tag-moved', TAG],
    [`tag -d ${OLD}`, 'tag-deleted', OLD],
    [`tag -d ${TAG}`, 'tag-deleted', TAG],
  ]) {
    remote.git(...deed.split(' '));
    const clone = repo.freshClone();
    const findings = await audited(clone, {}, ['--since=2999-01-01']);
    expect(errors(findings)).toEqual([`${kind} ${tag}`]);
    if (tag === TAG) {
      // The lock must not fall back on the older release.
      for (const command of [`verify ${TAG}`, 'lock KK', `download ${TAG}`]) {
        const { status, output } = await clone.orb(command);
        expect([status, output], command).toEqual([1, expect.stringContaining('was released')]);
      }
    }
    follow(clone, findings[0]);
    expect(remote.git('show-ref')).toBe(before);
  }

  remote.git('update-ref', 'refs/tags/solo/v0.0.2+LL', TAG);
  for (const ref of refsOf(OLD)) remote.git('update-ref', '-d', ref);
  places.directory.removeRelease(OLD);
  expect(errors(await audited(repo.freshClone()))).toEqual(
    expect.arrayContaining(['tag-moved solo/v0.0.2+LL', `tag-deleted ${OLD}`]),
  );
});

test('a clone and its remote that disagree are found, and the clone keeps its tags', async () => {
  const { repo } = await publishingTo('directory');
  const odd = "x;touch${IFS}hit'/v1.0.0";
  for (const tag of [OLD, TAG, 'latest']) repo.git('tag', tag);
  repo.git('push', '-q', '--tags');
  for (const tag of [odd, 'my-bookmark']) repo.git('tag', tag);
  for (const tag of [OLD, 'latest']) repo.remote.git('tag', '-f', tag, 'main~');
  repo.remote.git('tag', '-d', TAG);
  const before = repo.git('show-ref', '--tags');
  const findings = await audited(repo);
  expect(errors(findings)).toEqual([
    'tag-mismatch latest',
    `tag-mismatch ${OLD}`,
    `tag-only-local ${TAG}`,
    `tag-only-local ${odd}`,
  ]);
  expect(repo.git('show-ref', '--tags')).toBe(before);
  for (const finding of findings.slice(0, 4)) follow(repo, finding);
  expect([errors(await audited(repo)), repo.git('status', '--porcelain')]).toEqual([[], '']);
});

test('publishing that never finished is an error until it is finished or the release is yanked', async () => {
  const { repo, github, env, places, configure } = await publishingTo('directory', 'github');
  github.faults.add({
    on: 'updateRelease',
    times: Infinity,
    effect: { status: 422, json: { message: 'No' } },
  });
  expect((await repo.orb('release solo', env)).status).toBe(1);
  github.faults.clear();
  const clone = repo.freshClone();
  const findings = await audited(clone, env);
  expect(errors(findings)).toEqual([`unpublished ${OLD}`]);
  expect((await clone.orb(`verify ${OLD}`, env)).status).toBe(1);
  await succeeds(clone, /`orb-release (.*?)`/.exec(findings[0].remedy)[1], env);
  expect(await audited(clone, env, ['--deep'])).toEqual([]);

  places.directory.removeRelease(OLD);
  configure({ yanked: { [OLD]: 'its files are lost' } });
  expect(await audited(repo, env)).toMatchObject([{ kind: 'unpublished', severity: 'warning' }]);
});

test('for a tag that pins nothing, verify says how much less it proved', async () => {
  const { repo, env, places } = await publishingTo('directory', 'github');
  repo.git('push', '-q', 'origin', `HEAD:refs/tags/${OLD}`);
  const problems = async () => (await repo.orb(`verify ${OLD} --json`, env)).json().problems;
  expect(await problems()).toEqual([expect.stringContaining('nothing was proved')]);

  const theirs = `${sha256('bytes').toUpperCase()} *out/solo\r\n`;
  places.github.write(OLD, { solo: 'bytes', 'solo.sha256': theirs, notes: 'text' });
  const { status, stdout } = await repo.orb(`verify ${OLD}`, env);
  expect([status, stdout]).toEqual([
    0,
    expect.stringMatching(/pins no checksums\. 1 of 2 files .* swapped/),
  ]);
  expect(stdout).not.toContain('matches the checksums in the tag');

  places.directory.write(OLD, {
    solo: 'other',
    'gone.sha256': line('gone', ''),
    SHA256SUMS: theirs,
  });
  expect(await problems()).toEqual([
    expect.stringContaining('SHA256SUMS does not match solo'),
    expect.stringContaining('gone is missing'),
    expect.stringContaining('hold different files'),
  ]);
});
