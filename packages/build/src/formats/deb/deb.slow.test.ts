import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { manifest, workspace } from '@orb/testing/build-fixtures';
import { SERVICE, UNITS, controlFile, debOf, field, packager, repoWith } from '@orb/testing/debs';
import { ARM, crateRepo, output, standIn } from '@orb/testing/packaging';
import { requirePrograms } from '@orb/testing/programs';
import { scratchDirectory } from '@orb/testing/scratch';
import { beforeEach, describe, expect, test } from 'vitest';

beforeEach((context) => requirePrograms(context, 'dpkg-deb', 'readelf'));

describe('control fields', () => {
  test('they come from the table, the crate and its workspace', async () => {
    const repo = crateRepo('', {
      'Cargo.toml': workspace(
        ['app'],
        '[workspace.package]\nauthors = ["Shared <a@example.com>"]\nrepository = "https://example.com/r"\nlicense-file = "TERMS"',
      ),
      TERMS: 'First.\n\nSecond.\n',
      'app/Cargo.toml': manifest(
        'app',
        `authors.workspace = true\nrepository.workspace = true\nlicense-file.workspace = true
[package.metadata.deb]
name = "acme-app"\nrevision = "3"\nsection = "admin"\nprofile = "release"\nfeatures = []
depends = ["adduser", "only-arm [arm64]", "not-arm (>= 2) [!arm64] | other"]
conflicts = """old-app (<< 1.0),
  older-app"""
provides = "app"`,
      ),
    });
    const deb = await debOf(repo, { builds: [standIn({ triple: ARM })] });
    expect(controlFile(deb, 'control').replace(/^Installed-Size: [1-9]\d*\n/m, ''))
      .toBe(`Package: acme-app
Version: 0.0.4-3
Architecture: arm64
Maintainer: Shared <a@example.com>
Depends: adduser, only-arm, other
Conflicts: old-app (<< 1.0), older-app
Provides: app
Section: admin
Priority: optional
Homepage: https://example.com/r
Description: Rust program app
 This package holds the crate app.`);
    const folder = scratchDirectory();
    output('dpkg-deb', '--extract', deb, folder);
    expect(readFileSync(join(folder, 'usr/share/doc/acme-app/copyright'), 'utf8')).toContain(
      ' First.\n .\n Second.\n',
    );
  });

  test('no text becomes a field of its own', async () => {
    const text = JSON.stringify('x\nEssential: yes\r\n\nPackage: other');
    const keys = ['maintainer', 'section', 'extended-description', 'copyright'];
    const table = keys.map((key) => `${key} = ${text}`).join('\n');
    const deb = await debOf(crateRepo(`description = ${text}\n[package.metadata.deb]\n${table}`));
    expect([field(deb, 'Essential'), field(deb, 'Package')]).toEqual(['no', 'app']);
  });

  test.for(['1', ''])(
    'dpkg orders versions as SemVer does, with the revision "%s"',
    async (revision) => {
      const repo = repoWith(`revision = "${revision}"`);
      const versions: string[] = [];
      for (const version of [
        '1.2.3-beta.2',
        '1.2.3-beta.10',
        '1.2.3-rc-x.1',
        '1.2.3',
        '1.2.4-alpha',
      ]) {
        versions.push(field(await debOf(repo, { version }), 'Version'));
      }
      for (const [at, version] of versions.slice(1).entries()) {
        expect(() =>
          output('dpkg', '--compare-versions', versions[at]!, 'lt', version),
        ).not.toThrow();
      }
    },
  );
});

describe('before the build', () => {
  const LFS = 'version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 1\n';
  test.for([
    ['dependz = "x"', 'invalid-metadata', /"dependz" is not supported.*Did you mean "depends"/],
    ['variants.lab = {}', 'invalid-metadata', /"variants" is not supported/],
    ['features = ["x"]', 'invalid-metadata', /"features" is not supported/],
    ['profile = "other"', 'invalid-metadata', /"profile" is not supported/],
    ['systemd-units = { restart = true }', 'invalid-metadata', /restart" is not supported/],
    ['assets = [["file", "opt/", "rwx"]]', 'invalid-metadata', /assets.0.mode.*octal/],
    ['assets = [{ source = "file" }]', 'invalid-metadata', /assets.0.dest" is missing/],
    ['assets = [["file", "../../file"]]', 'invalid-metadata', /cannot be the destination/],
    ['assets = [["file", "DEBIAN/postinst"]]', 'invalid-metadata', /cannot be the destination/],
    ['assets = [["file", "opt/x"], ["Cargo.toml", "opt/x"]]', 'invalid-metadata', /at \/opt\/x/],
    [
      'assets = [{ dest = "opt", link_name = "x" }, ["file", "opt/"]]',
      'invalid-metadata',
      /at \/opt/,
    ],
    ['conf-files = ["/opt/absent"]', 'invalid-metadata', /no asset installs/],
    ['name = "Not Valid"', 'invalid-metadata', /dpkg-deb.*package name/],
    ['recommends = "libfoo (> one"', 'invalid-metadata', /dpkg-deb.*Recommends/],
    [UNITS.replace('acme', 'typo'), 'invalid-metadata', /no file for the unit typo/],
    [UNITS, 'invalid-metadata', /postinst has no #DEBHELPER#/],
    ['maintainer-scripts = "absent"', 'missing-asset', /app\/absent/],
    ['assets = [["absent", "opt/"]]', 'missing-asset', /app\/absent, an asset, is not in/],
    ['assets = [["*.absent", "opt/"]]', 'missing-asset', /no file matches/],
    ['assets = [["debian", "opt/"]]', 'missing-asset', /is a folder/],
    ['assets = [["sound.wav", "opt/"]]', 'missing-asset', /LFS pointer/],
    [`assets = [["${process.execPath}", "opt/"]]`, 'missing-asset', /outside the repository/],
    ['assets = [["target/release/other", "opt/"]]', 'missing-asset', /does not make/],
  ] as const)('%s is refused', async ([table, code, words]) => {
    const repo = repoWith(table, {
      'app/file': 'x',
      'app/sound.wav': LFS,
      'app/debian/acme.service': SERVICE,
      'app/debian/postinst': '#!/bin/sh\n',
    });
    const error = await packager(repo)
      .check()
      .catch((thrown) => thrown);
    expect(error?.code).toBe(code);
    expect(`${error.message} ${error.remedy}`).toMatch(words);
  });

  test('a missing dpkg-deb is named, and so is a target that would get nothing', async () => {
    const repo = repoWith('');
    await expect(packager(repo, { env: { PATH: repo.root } }).check()).rejects.toMatchObject({
      code: 'missing-tool',
      message: expect.stringContaining('dpkg-deb'),
    });
    const builds = [standIn(), standIn({ triple: 'aarch64-apple-darwin' })];
    await expect(packager(repo, { builds }).check()).rejects.toMatchObject({
      code: 'unsupported-target',
    });
  });
});
