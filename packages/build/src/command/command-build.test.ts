import { readFileSync, readdirSync, statSync } from 'node:fs';
import type { ComponentOptions } from '@orb/core';
import { APP, buildFiles, listing, namesOf, requestFor } from '@orb/testing/build-fixtures';
import { TestRepo } from '@orb/testing/repo';
import { describe, expect, test } from 'vitest';

describe('a build command', () => {
  function request(options: ComponentOptions, repo = TestRepo.init({})) {
    return { ...requestFor(repo), component: { ...APP, options } };
  }

  test('learns what to build, and its files in ORB_RELEASE_OUT are the artifacts', async () => {
    const build = `cd "$ORB_RELEASE_OUT" && touch 'run me' && chmod 700 'run me' &&
      echo $ORB_RELEASE_COMPONENT $ORB_RELEASE_VERSION $ORB_RELEASE_TAG $ORB_RELEASE_PROFILE $ORB_RELEASE_TARGETS > facts`;
    const given = request({ build, targets: ['a-b', 'c-d'] });
    const [facts, script] = await buildFiles(given);
    expect(readFileSync(facts!.path, 'utf8')).toBe('app 0.0.4 app/v0.0.4+KK release a-b c-d\n');
    expect(statSync(script!.path).mode & 0o777).toBe(0o755);
    expect(readdirSync(given.outDirectory)).toEqual(['facts', 'run me']);
  });

  test.for([
    ['app_0.0.4_arm64.deb', 'app_0.0.4_arm64.deb'],
    ['package.tar.xz', 'app.tar.xz'],
    ['app-server', 'app'],
  ])('whose one file is %s releases it as %s', async ([file, name]) => {
    const files = await buildFiles(request({ build: `touch ${file}`, artifacts: [file!] }));
    expect(namesOf(files)).toEqual([name]);
  });

  test('ships what it wrote and what git tracks, but no leftovers', async () => {
    const repo = TestRepo.init({ 'out/kept.deb': '' });
    repo.write({ 'out/old.deb': '', 'out/same.deb': '', 'site/old.html': '' });
    const build = 'cp -p out/kept.deb out/same.deb; touch out/new.deb out/no.deb site/index.html';
    const given = request({ build, artifacts: ['out/*.deb', '!out/no.deb', 'site'] }, repo);
    const files = await buildFiles(given);
    expect(namesOf(files)).toEqual(['kept.deb', 'new.deb', 'same.deb', 'site.tar.gz']);
    expect(listing(files[3]!.path)).toEqual(['index.html']);
    expect(given.reporter.lines.join()).toMatch(/warning: Left out 2 files.*out\/old.deb/);
  });

  test.for<[string, ComponentOptions, string]>([
    ['fails', { build: 'touch "$ORB_RELEASE_OUT/a"; exit 3' }, 'build-failed'],
    ['writes nothing', { build: 'true' }, 'no-artifact'],
    ['leaves a glob unmatched', { build: 'touch a', artifacts: ['a', '*.rpm'] }, 'no-artifact'],
    ['only finds leftovers', { build: 'true', artifacts: ['*.deb'] }, 'no-artifact'],
    [
      'writes one name twice',
      { build: 'mkdir a b; touch a/x b/x', artifacts: ['*/x'] },
      'duplicate-artifact',
    ],
  ])('that %s is refused, and leaves no file', async ([, options, code]) => {
    const repo = TestRepo.init({});
    repo.write({ 'old.deb': '' });
    const given = request(options, repo);
    await expect(buildFiles(given)).rejects.toMatchObject({ code });
    expect(readdirSync(given.outDirectory)).toEqual([]);
  });

  test('cannot print the token, even in pieces', async () => {
    const given = request({ build: 'printf "is sample-"; sleep 0.1; printf token; cat; exit 1' });
    const env = { ...process.env, GITHUB_TOKEN: 'sample-token' };
    await expect(buildFiles({ ...given, env })).rejects.toThrow('exit status 1');
    expect(given.reporter.lines.at(-1)).toBe('is ***\n');
  });

  test('never runs beside another', async () => {
    const repo = TestRepo.init({});
    const build = 'mkdir busy && sleep 0.2 && rmdir busy && touch "$ORB_RELEASE_OUT/x"';
    const results = await Promise.all([1, 2].map(() => buildFiles(request({ build }, repo))));
    expect(results.map(namesOf)).toEqual([['app'], ['app']]);
  });

  test('may build another component, but not its own', async () => {
    const repo = TestRepo.init({});
    const options = { build: 'printf %s "$ORB_RELEASE_ENCLOSING_BUILDS" > "$ORB_RELEASE_OUT/x"' };
    const [file] = await buildFiles(request(options, repo));
    const env = { ...process.env, ORB_RELEASE_ENCLOSING_BUILDS: readFileSync(file!.path, 'utf8') };
    await expect(buildFiles({ ...request(options, repo), env })).rejects.toThrow('never end');
    // The ticket of the enclosing build, which is this process.
    repo.write({ [`.git/orb-release/command-build-mutex/${process.pid}`]: '' });
    const component = { ...APP, name: 'other', options };
    expect(namesOf(await buildFiles({ ...request(options, repo), component, env }))).toEqual([
      'other',
    ]);
  });
});
