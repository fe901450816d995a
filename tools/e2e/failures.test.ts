import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { holdAt, killAt } from '../testing/checkpoints';
import { problem } from '../testing/github';
import { RANDOM_BUILD } from '../testing/monorepo';
import { requireThat } from '../testing/programs';
import { sha256 } from '../testing/published';
import { ReleaseSite } from '../testing/release-site';
import { packedModules, run } from '../testing/run';
import { scratchDirectory, writeFiles } from '../testing/scratch';

const TAG = 'solo/v0.0.1+KK';
const codes = (result) => result.json().failed.map(({ component, code }) => `${component} ${code}`);
const dieTagged = (site, name = 'solo') =>
  killAt('after-push', (env) => site.orb(`release ${name}`, env));

describe.concurrent('among many components', () => {
  test('a failure at any step stops no other, and is reported as it is', async (context) => {
    const names = ['a-build', 'b-upload', 'c-fine', 'd-publish', 'e-size', 'f-count', 'g-name'];
    const site = await ReleaseSite.create(context, 'both', names);
    const { github } = site;
    const BUILD = `cd "$ORB_RELEASE_OUT"; case $ORB_RELEASE_COMPONENT in
      a-build) exit 3 ;;
      e-size) : > e-size ;;
      f-count) for n in $(seq 500); do echo $n > part$n; done ;;
      g-name) echo x > 'g-name_1~2.deb' ;;
      *) ${RANDOM_BUILD} ;;
    esac`;
    github.faults.add({ asset: 'b-upload.sha256', effect: problem(400, 'No') });
    github.onRequest = ({ asset }, phase) => {
      if (asset === 'd-publish' && phase === 'after')
        github.faults.add({ on: 'updateRelease', effect: problem(400, 'No') });
    };
    const result = await site.orb('release --affected --json', { BUILD });
    expect(result.status).toBe(1);
    expect(result.json().releases.map(({ tag }) => tag)).toEqual(['c-fine/v0.0.1+KK']);
    expect(codes(result)).toEqual([
      'a-build build-failed',
      'b-upload github-refused',
      'd-publish unpublished',
      'e-size github-limit',
      'f-count github-limit',
      'g-name github-asset-name',
    ]);
    const tags = ['c-fine/v0.0.1+KK', 'd-publish/v0.0.1+KK'];
    expect([site.repo.remote.tags(), site.attempts()]).toEqual([tags, [0, 1]]);

    const again = await site.orb('release a-build b-upload c-fine d-publish', { BUILD });
    expect(again.stdout).toContain('Finished d-publish/v0.0.1+KK');
    expect(again.stdout).toContain('2 released, 1 skipped, 1 failed (a-build).');
    expect(again.status).toBe(1);
    site.expectReleases('b-upload/v0.0.1+KK', ...tags);
  });

  test('a refusal does not hide the release that was finished before it', async (context) => {
    const site = await ReleaseSite.create(context, 'directory', ['due', 'solo']);
    await dieTagged(site);
    site.repo.git('checkout', '-q', '-b', 'topic');
    const result = await site.orb('release --affected --json');
    expect(result.json().releases).toMatchObject([{ tag: TAG, status: 'finished' }]);
    expect([result.status, codes(result)]).toEqual([1, ['due wrong-branch']]);
  });
});

describe.concurrent('no version is used', () => {
  test.for([
    ['full', 'size=4k', 'destination-full', true],
    ['read-only', 'ro', 'destination-read-only', false],
  ])('when the disk is %s', async ([, options, code, builds], context) => {
    const site = await ReleaseSite.create(context, 'directory');
    // A mount in a namespace of its own needs no privileges, and ends with the process.
    const script = `mount -t tmpfs -o ${options} none "$0" && { "$@"; echo "exit $? left [$(ls -A "$0")]"; }`;
    const onDisk = ['-Urm', 'sh', '-c', script, dirname(site.repo.shelf)];
    requireThat(
      context,
      spawnSync('unshare', [...onDisk, 'true']).status === 0,
      'cannot mount here',
    );
    const command = [
      process.execPath,
      join(packedModules(), '.bin/orb-release'),
      'release',
      'solo',
    ];
    const { stdout, stderr } = await run(site.repo.root, 'unshare', [...onDisk, ...command]);
    expect(stderr).toContain(`error[${code}]`);
    expect(stderr.includes('Building')).toBe(builds);
    expect(stdout).toContain('exit 1 left []');
    expect(site.repo.remote.tags()).toEqual([]);
  });

  test('when HEAD moves during the build', async (context) => {
    const site = await ReleaseSite.create(context, 'directory');
    const BUILD = `git commit -q --allow-empty -m moved; ${RANDOM_BUILD}`;
    const result = await site.orb('release solo --json', { BUILD });
    expect([result.status, codes(result)]).toEqual([1, ['solo head-moved']]);
    site.expectReleases();
  });

  test('nor anything built, with a token that is wrong or may only read', async (context) => {
    const site = await ReleaseSite.create(context, 'github');
    site.github.settings.rights = 'read';
    for (const [token, code] of [
      ['a-token-of-another-host', 'github-token'],
      [site.github.token, 'github-forbidden'],
    ]) {
      const env = { GITHUB_TOKEN: undefined, GH_TOKEN: token, ORB_RELEASE_DEBUG: '1' };
      const result = await site.orb('release solo --json', env);
      expect([result.status, result.json().error.code]).toEqual([1, code]);
      expect(result.output).not.toContain('Building');
      expect(result.output).not.toContain(token);
    }
    site.expectReleases();
  });
});

describe.concurrent('a pushed tag', () => {
  test('is published by its job even if someone removes the attempts', async (context) => {
    const site = await ReleaseSite.create(context, 'both');
    const { job, resume } = await holdAt('after-push', (env) =>
      site.orb('release solo --json', env),
    );
    site.github.deleteRelease(TAG);
    writeFiles(site.repo.shelf, { '.pending': null });
    resume();
    expect(await site.outcome(job)).toEqual([`released ${TAG}`]);
    site.expectReleases(TAG);
  });

  test('is finished from a draft that is listed late, and fails the run if there is none', async (context) => {
    const site = await ReleaseSite.create(context, 'github', ['lost', 'solo']);
    for (const name of ['lost', 'solo']) await dieTagged(site, name);
    site.github.deleteRelease('lost/v0.0.1+KK');
    site.github.drafts()[0].hiddenForListings = 2;
    const result = await site.orb('release --affected --json');
    expect(result.json()).toMatchObject({ releases: [{ tag: TAG }], skipped: [] });
    expect([result.status, codes(result)]).toEqual([1, ['lost files-lost']]);
    site.expectWhole(TAG);
  });

  test('is finished from the other destination if one attempt is damaged', async (context) => {
    const site = await ReleaseSite.create(context, 'both');
    await dieTagged(site);
    writeFileSync(join(site.pendingFolders()[0], 'solo'), 'tampered');
    expect(await site.release('solo')).toEqual([`finished ${TAG}`]);
    site.expectReleases(TAG);
  });

  test('is never published with damaged files, nor blocks the next version', async (context) => {
    const site = await ReleaseSite.create(context, 'directory');
    await dieTagged(site);
    writeFileSync(join(site.pendingFolders()[0], 'solo'), 'tampered');
    const result = await site.orb('release solo --json');
    expect([result.status, codes(result)]).toEqual([1, ['solo attempt-damaged']]);
    expect(await site.release('solo --force')).toEqual(['released solo/v0.0.2+KK']);
    expect(site.visible()).toEqual([['solo/v0.0.2+KK']]);
  });

  test('takes the same bytes again, and refuses others with both digests', async (context) => {
    const site = await ReleaseSite.create(context, 'both');
    await site.release('solo');
    const original = readFileSync(join(site.repo.shelf, TAG, 'solo'));
    const publish = (solo) => {
      const folder = scratchDirectory();
      writeFiles(folder, { solo });
      return site.orb(`publish --tag=${TAG} --artifacts=${folder}`);
    };
    const [same, other] = await Promise.all([publish(original), publish('other')]);
    expect([same.status, same.stdout]).toEqual([0, expect.stringContaining('already published')]);
    expect([other.status, other.stderr]).toEqual([
      1,
      expect.stringContaining(`expected ${sha256(original)}, got ${sha256('other')}`),
    ]);
    site.expectReleases(TAG);
  });
});
