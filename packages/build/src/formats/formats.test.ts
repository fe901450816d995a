import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { APP, requestFor } from '@orb/testing/build-fixtures';
import { ARM, Packager, X86, crateRepo, output, standIn } from '@orb/testing/packaging';
import { scratchDirectory, writeFiles } from '@orb/testing/scratch';
import { expect, test } from 'vitest';
import { packageBuilds, warnOfUnusedFormats } from './index';

test('a helper that is built alone is not named after the crate', async () => {
  const binaries = [
    { name: 'app', requiredFeatures: ['cli'] },
    { name: 'helper', requiredFeatures: [] },
  ];
  const files = await new Packager(crateRepo(), {
    binaries,
    builds: [standIn({}, ['helper'])],
  }).files();
  expect(Object.keys(files)).toEqual(['helper']);
});

test('debug files are named so that a debugger finds them beside the binary', async () => {
  const folder = scratchDirectory();
  writeFiles(folder, { 'app.dwp': '', 'app.pdb': '', 'app.dSYM/Contents/Info.plist': '' });
  const builds = Object.entries({
    [ARM]: 'app.dwp',
    'i686-pc-windows-msvc': 'app.pdb',
    'x86_64-apple-darwin': 'app.dSYM',
  }).map(([triple, file]) => {
    const build = standIn({ triple });
    return { ...build, binaries: [{ ...build.binaries[0]!, debugFiles: [join(folder, file)] }] };
  });
  const repo = crateRepo();
  const sources = { request: requestFor(repo), root: repo.root, env: {}, packageSpec: 'app' };
  const files = await packageBuilds(sources, builds, scratchDirectory());
  expect(files.map(({ name }) => name).sort()).toEqual([
    'app_aarch64',
    'app_aarch64.dwp',
    'app_i686.exe',
    'app_i686.pdb',
    'app_x86_64',
    'app_x86_64.dSYM.tar.gz',
  ]);
  expect(files.at(-1)).toMatchObject({ path: folder, members: ['app.dSYM/Contents/Info.plist'] });
});

test('the package command runs for each build, and cannot change the other files', async () => {
  const repo = crateRepo('', {
    'wrap.sh': `#!/bin/sh
"$ORB_RELEASE_BINARIES/app" > "$ORB_RELEASE_OUT/$ORB_RELEASE_TARGET-$ORB_RELEASE_FLAVOR.txt"
echo spoilt > "$ORB_RELEASE_BINARIES/app"`,
  });
  const builds = [standIn(), standIn({ flavor: 'lab' })];
  const files = await new Packager(repo, { options: { package: './wrap.sh' }, builds }).files();
  expect(readFileSync(files[`${X86}-.txt`]!, 'utf8')).toBe('app\n');
  expect(readFileSync(files[`${X86}-lab.txt`]!, 'utf8')).toBe('app lab\n');
  expect(output(files.app_lab_x86_64!)).toBe('app lab');
});

test.for([
  ['exit 3', 'build-failed', 'exit status 3'],
  ['true', 'no-artifact', 'wrote no file'],
])('the package command `%s` stops the release', async ([command, code, words]) => {
  await expect(
    new Packager(crateRepo(), { options: { package: command } }).files(),
  ).rejects.toMatchObject({
    code,
    message: expect.stringContaining(words!),
  });
});

test('options that a build command makes void are reported', () => {
  const request = requestFor(crateRepo());
  warnOfUnusedFormats({ ...request, component: { ...APP, options: { formats: ['binary'] } } });
  expect(request.reporter.lines).toEqual([]);
  warnOfUnusedFormats({
    ...request,
    component: { ...APP, options: { formats: ['deb'], sbom: true } },
  });
  expect(request.reporter.lines).toEqual([expect.stringContaining('"formats" and "sbom"')]);
});
