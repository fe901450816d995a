import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { SERVICE, TIMER, debOf, field, packager, repoWith } from '@orb/testing/debs';
import { ARM, X86, crateRepo, output, standIn } from '@orb/testing/packaging';
import { requirePrograms } from '@orb/testing/programs';
import { scratchDirectory, writeFiles } from '@orb/testing/scratch';
import { beforeEach, describe, expect, test } from 'vitest';

beforeEach((context) => requirePrograms(context, 'dpkg-deb', 'readelf'));

/** `mode path` for all but folders, the copyright file and the changelog. */
function listing(deb) {
  return output('dpkg-deb', '--contents', deb)
    .split('\n')
    .filter((line) => !/^d|\/(copyright|changelog\.Debian\.gz)$/.test(line))
    .map((line) => line.replace(/ root\/root .*? \.\//, ' '));
}

describe('contents', () => {
  test('without a table, a package holds the binaries and the README', async () => {
    const repo = crateRepo('', { 'app/README.md': 'All about it.\n' });
    const made = packager(repo, { name: 'My_App' });
    const deb = (await made.files())['My_App_x86_64.deb'];
    expect(listing(deb)).toEqual([
      '-rwxr-xr-x usr/bin/app',
      '-rw-r--r-- usr/share/doc/my-app/README.md',
    ]);
    expect(field(deb, 'Package')).toBe('my-app');
    expect(field(deb, 'Description')).toContain('\n All about it.');
    expect(made.said).toEqual([expect.stringMatching(/^warning: .*names no maintainer/)]);
  });

  test('assets take every form that cargo-deb has', async () => {
    const repo = repoWith(
      `assets = [
        ["target/release/app", "/usr/local/bin/", "4755"],
        ["../shared/warn.sh", "usr/bin/old-name"],
        ["sounds (new)/*.wav", "usr/share/app", "644"],
        ["web/**/*", "srv/", "640"],
        ["app.1", "usr/share/man/man1/", "644"],
        { source = "alias", dest = "opt/followed", mode = "600" },
        { source = "alias", dest = "opt/kept", preserve-symlinks = true },
        { dest = "usr/bin/short", link_name = "/usr/local/bin/app" },
      ]`,
      {
        'shared/warn.sh': '#!/bin/sh\n',
        'app/sounds (new)/{a}.wav': 'a',
        'app/sounds (new)/b.txt': 'b',
        'app/web/.hidden': 'c',
        'app/web/deep/er/page.html': 'd',
        'app/app.1': '.TH APP 1',
      },
    );
    symlinkSync('app.1', join(repo.root, 'app/alias'));
    expect(listing(await debOf(repo)).sort()).toEqual(
      [
        '-rwsr-xr-x usr/local/bin/app',
        '-rwxr-xr-x usr/bin/old-name',
        '-rw-r--r-- usr/share/app/{a}.wav',
        '-rw-r----- srv/.hidden',
        '-rw-r----- srv/deep/er/page.html',
        '-rw-r--r-- usr/share/man/man1/app.1.gz',
        '-rw------- opt/followed',
        'lrwxrwxrwx opt/kept -> app.1',
        'lrwxrwxrwx usr/bin/short -> /usr/local/bin/app',
      ].sort(),
    );
  });

  test("a build script's files come from this build, not from what another left", async () => {
    const repo = repoWith(
      'assets = [["target/release/build/app-*/out/app.conf", "etc/"], ["gen/*", "opt/"]]\nconf-files = ["/opt/made"]',
      { '.gitignore': 'gen/\n' },
    );
    const build = standIn();
    writeFiles(build.outputDirectory, {
      'build/app-1/out/app.conf': 'old',
      'build/app-2/out/app.conf': 'new',
    });
    const builds = [
      { ...build, scriptDirectories: [join(build.outputDirectory, 'build/app-2/out')] },
    ];
    await packager(repo, { builds }).check();
    await expect(debOf(repo, { builds })).rejects.toMatchObject({ code: 'missing-asset' });
    repo.write({ 'app/gen/made': 'made' });
    const folder = scratchDirectory();
    output('dpkg-deb', '--extract', await debOf(repo, { builds }), folder);
    expect(readFileSync(join(folder, 'etc/app.conf'), 'utf8')).toBe('new');
    expect(readFileSync(join(folder, 'opt/made'), 'utf8')).toBe('made');
  });

  test('each Linux target and flavor gets a package of one name', async () => {
    const musl = 'x86_64-unknown-linux-musl';
    const triples = [ARM, X86, musl, 'armv7-unknown-linux-gnueabihf', 'x86_64-pc-windows-gnu'];
    const builds = [
      ...triples.map((triple) => standIn({ triple })),
      standIn({ triple: ARM, flavor: 'lab' }),
    ];
    const files = await packager(repoWith(''), {
      builds,
      options: { formats: ['deb', 'archive'] },
    }).files();
    const debs = Object.entries(files).filter(([name]) => name.endsWith('.deb'));
    expect(
      debs.map(([name, deb]) => [name, field(deb, 'Package'), field(deb, 'Architecture')]),
    ).toEqual([
      ['app_aarch64.deb', 'app', 'arm64'],
      [`app_${X86}.deb`, 'app', 'amd64'],
      [`app_${musl}.deb`, 'app', 'amd64'],
      ['app_armv7.deb', 'app', 'armhf'],
      ['app_lab_aarch64.deb', 'app', 'arm64'],
    ]);
  });

  test('units are found under each of their names, and one that is not is reported', async () => {
    const repo = repoWith(
      'maintainer-scripts = "debian"\nsystemd-units = [{ unit-name = "one" }, { unit-name = "two", unit-scripts = "../units" }, { unit-name = "app" }]',
      {
        'app/debian/app.one.service': SERVICE,
        'app/debian/one.timer': TIMER,
        'app/debian/app.socket': '[Socket]',
        'app/debian/three.service': SERVICE,
        'units/two@.service': SERVICE,
      },
    );
    const made = packager(repo);
    expect(
      listing((await made.files())['app_x86_64.deb']).filter((line) => /systemd/.test(line)),
    ).toEqual(
      ['app.socket', 'one.service', 'one.timer', 'two@.service'].map(
        (name) => `-rw-r--r-- lib/systemd/system/${name}`,
      ),
    );
    expect(made.said).toEqual([expect.stringContaining('leaves out app/debian/three.service')]);
  });
});
