import { chmodSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ARM, Packager, X86, crateRepo, output, standIn } from '@orb/testing/packaging';
import { requirePrograms } from '@orb/testing/programs';
import { scratchDirectory } from '@orb/testing/scratch';
import { expect, onTestFinished, test, vi } from 'vitest';

const WINDOWS = 'x86_64-pc-windows-msvc';
const options = { formats: ['archive' as const] };

async function membersOf(repo) {
  const files = await new Packager(repo, { options }).files();
  return output('tar', '-tzf', files[`app-${X86}.tar.gz`]!).split('\n');
}

test('an archive takes the licence and README that are nearest to the crate', async () => {
  const repo = crateRepo('', {
    'LICENSE-MIT': 'a',
    'LICENSE-APACHE': 'b',
    README: 'c',
    'app/README.md': 'd',
    'app/licenses.rs': '',
  });
  expect(await membersOf(repo)).toEqual(['LICENSE-APACHE', 'LICENSE-MIT', 'README.md', 'app']);
  const named = crateRepo('readme = false\nlicense-file = "../legal/TERMS"', {
    README: 'a',
    'legal/TERMS': 'b',
  });
  expect(await membersOf(named)).toEqual(['TERMS', 'app']);
});

test('a licence that is a symlink ships as its text, and a missing one is refused early', async () => {
  const repo = crateRepo('', { 'legal/MIT': 'the text' });
  symlinkSync('../legal/MIT', join(repo.root, 'app/LICENSE'));
  const files = await new Packager(repo, { options }).files();
  expect(output('tar', '-xzOf', files[`app-${X86}.tar.gz`]!, 'LICENSE')).toBe('the text');
  await expect(
    new Packager(crateRepo('license-file = "GONE"'), { options }).check(),
  ).rejects.toMatchObject({ code: 'missing-asset' });
});

test('Windows gets a zip, and each flavor an archive with the plain names inside', async (context) => {
  requirePrograms(context, 'unzip');
  const builds = [
    standIn({ triple: WINDOWS }, ['app', 'ctl']),
    standIn({ triple: `${ARM}.2.31`, flavor: 'lab' }),
  ];
  const files = await new Packager(crateRepo('', { LICENSE: 'MIT' }), { options, builds }).files();
  const folder = scratchDirectory();
  output('unzip', '-q', files[`app-${WINDOWS}.zip`]!, '-d', folder);
  output('tar', '-xzf', files[`app_lab-${ARM}.tar.gz`]!, '-C', folder);
  expect(output('ls', folder).split('\n').sort()).toEqual(['LICENSE', 'app', 'app.exe', 'ctl.exe']);
  expect([output(join(folder, 'ctl.exe')), output(join(folder, 'app'))]).toEqual([
    'ctl',
    'app lab',
  ]);
});

test('folder, umask, time zone, language and clock leave no trace in any format', async (context) => {
  requirePrograms(context, 'cargo', 'dpkg-deb');
  const origin = crateRepo('[package.metadata.deb]\nassets = ["$auto", ["data/**/*", "opt/"]]', {
    'Cargo.lock': 'version = 3\n[[package]]\nname = "app"\nversion = "0.0.0"\n',
    'app/src/main.rs': '',
    'app/README.md': 'Read me',
    'app/data/B': '',
    'app/data/a/é': '',
  });
  const umask = process.umask();
  onTestFinished(() => {
    process.umask(umask);
    vi.unstubAllEnvs();
    vi.useRealTimers();
  });
  const bytesWith = async (mask, zone, language, date) => {
    process.umask(mask);
    vi.stubEnv('TZ', zone);
    vi.stubEnv('LC_ALL', language);
    vi.useFakeTimers({ toFake: ['Date'], now: new Date(date) });
    const builds = [standIn(), standIn({ triple: WINDOWS })];
    chmodSync(builds[0]!.binaries[0]!.path, 0o777 & ~mask);
    const all = {
      formats: ['archive' as const, 'deb' as const],
      sbom: true,
      package:
        'mkdir "$ORB_RELEASE_OUT/$ORB_RELEASE_TARGET" && cd "$ORB_RELEASE_OUT"/* && touch x && stat -c %a x > mode',
    };
    const packager = new Packager(origin.clone(), { options: all, builds });
    return Object.entries(await packager.files()).map(([name, path]) => [
      name,
      name.startsWith('app')
        ? readFileSync(path).toString('base64')
        : output('cat', join(path, 'mode')),
    ]);
  };
  const first = await bytesWith(0o022, 'UTC', 'C', '2030-01-01');
  expect(first).toHaveLength(7);
  expect(await bytesWith(0o077, 'Asia/Tokyo', 'C.UTF-8', '2031-07-01')).toEqual(first);
});
