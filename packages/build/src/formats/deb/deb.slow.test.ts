import { existsSync, lstatSync, readFileSync, readlinkSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { manifest, withScripts, workspace } from '@orb/testing/build-fixtures';
import {
  ARM,
  Packager,
  ScratchSystem,
  X86,
  crateRepo,
  output,
  standIn,
} from '@orb/testing/packaging';
import { requirePrograms } from '@orb/testing/programs';
import { scratchDirectory, writeFiles } from '@orb/testing/scratch';
import { beforeEach, describe, expect, test } from 'vitest';

beforeEach((context) => requirePrograms(context, 'dpkg-deb', 'readelf'));

const ABOUT =
  'description = "Keeps the device current"\nauthors = ["Test <test@example.com>"]\nlicense = "MIT"\n';
const SERVICE =
  '[Unit]\nDescription=App\n[Service]\nExecStart=/usr/bin/app\n[Install]\nWantedBy=multi-user.target\n';
const TIMER = '[Timer]\nOnBootSec=5min\n[Install]\nWantedBy=timers.target\n';
const UNITS = 'maintainer-scripts = "debian/"\nsystemd-units = [{ unit-name = "acme" }]\n';
const options = { formats: ['deb' as const] };

const repoWith = (table, files = {}) =>
  crateRepo(`${ABOUT}[package.metadata.deb]\n${table}`, files);
const packager = (repo, rest = {}) => new Packager(repo, { options, ...rest });
const debOf = async (repo, rest = {}) => Object.values(await packager(repo, rest).files())[0]!;
const field = (deb, name) => output('dpkg-deb', '--field', deb, name);
const controlFile = (deb, name) => output('dpkg-deb', '--info', deb, name);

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

describe('once installed', () => {
  beforeEach((context) => requirePrograms(context, 'deb-systemd-helper'));
  const WANTED = 'etc/systemd/system/multi-user.target.wants/acme.service';
  const TIMED = 'etc/systemd/system/timers.target.wants/acme.timer';
  const isLink = (system, path) =>
    lstatSync(join(system.root, path), { throwIfNoEntry: false }) !== undefined;

  test('dpkg installs, upgrades, removes and purges it', async () => {
    const repo = repoWith(
      `${UNITS}conf-files = ["opt/state"]\nassets = ["$auto", ["app.conf", "etc/"], ["app.conf", "opt/state"]]`,
      {
        'app/app.conf': 'first',
        'app/debian/app.acme.service': SERVICE,
        'app/debian/acme.timer': TIMER,
        'app/debian/postinst':
          '#!/bin/sh\nset -e\n#DEBHELPER#\necho "$1 $2" >> "$DPKG_ROOT/calls"\n',
      },
    );
    const system = new ScratchSystem();
    const read = (path) => readFileSync(join(system.root, path), 'utf8');
    system.dpkg('--install', await debOf(repo, { version: '1.0.0-rc.1' }));
    expect(output(join(system.root, 'usr/bin/app'))).toBe('app');
    expect(readlinkSync(join(system.root, WANTED))).toBe('/lib/systemd/system/acme.service');
    expect(isLink(system, TIMED)).toBe(true);
    expect(system.dpkg('--verify', 'app')).toBe('');

    // The administrator edits both files, and disables the timer.
    writeFiles(system.root, { 'etc/app.conf': 'edited', 'opt/state': 'edited', [TIMED]: null });
    repo.commit('feat: more', { 'app/app.conf': 'second' });
    system.dpkg('--refuse-downgrade', '--install', await debOf(repo, { version: '1.0.0' }));
    expect(read('calls')).toBe('configure \nconfigure 1.0.0~rc.1-1\n');
    expect([read('etc/app.conf'), read('opt/state')]).toEqual(['edited', 'edited']);
    expect([isLink(system, WANTED), isLink(system, TIMED)]).toEqual([true, false]);

    system.dpkg('--remove', 'app');
    expect(existsSync(join(system.root, 'usr/bin/app'))).toBe(false);
    expect(readlinkSync(join(system.root, 'etc/systemd/system/acme.service'))).toBe('/dev/null');
    expect(read('etc/app.conf')).toBe('edited');
    system.dpkg('--purge', 'app');
    expect(output('find', system.root, '-name', 'acme*', '-o', '-name', 'app*')).toBe('');
  });

  test('enable = false leaves a unit off, and users and folders are made', async (context) => {
    requirePrograms(context, 'systemd-sysusers', 'systemd-tmpfiles');
    const repo = repoWith(
      'systemd-units = { unit-name = "acme", unit-scripts = ".", enable = false }',
      {
        'app/acme.service': SERVICE,
        'app/app.sysusers': 'u acme - "Acme"\n',
        'app/acme.tmpfile': 'd /var/lib/acme 0750 - -\n',
      },
    );
    const system = new ScratchSystem();
    system.dpkg('--install', await debOf(repo));
    expect(isLink(system, WANTED)).toBe(false);
    expect(readFileSync(join(system.root, 'etc/passwd'), 'utf8')).toMatch(/^acme:/m);
    expect(existsSync(join(system.root, 'var/lib/acme'))).toBe(true);
  });

  test.for([
    ['', ['start', '', 'restart', 'stop']],
    ['start = false', ['', '', 'try-restart', 'stop']],
    ['restart-after-upgrade = false', ['start', 'stop', 'start', 'stop']],
    ['restart-after-upgrade = false, stop-on-upgrade = false', ['start', '', 'start', 'stop']],
  ] as const)(
    'where systemd runs, { %s } starts and stops as cargo-deb does',
    async ([keys, expected]) => {
      const repo = repoWith(`maintainer-scripts = "."\nsystemd-units = { ${keys} }`, {
        'app/service': SERVICE,
      });
      const deb = await debOf(repo);
      const quiet = '#!/bin/sh\n';
      const log = join(scratchDirectory(), 'log');
      const { PATH } = withScripts({
        'deb-systemd-invoke': `#!/bin/sh\necho "$*" > ${log}\n`,
        'deb-systemd-helper': quiet,
        systemctl: quiet,
      });
      const calls = [
        ['postinst', 'configure', ''],
        ['prerm', 'upgrade', '2'],
        ['postinst', 'configure', '1'],
        ['prerm', 'remove'],
      ];
      const invoked = calls.map(([name, ...args]) => {
        writeFiles('/', { [log]: '' });
        const script = controlFile(deb, name).replaceAll('/run/systemd/system', repo.root);
        output('env', `PATH=${PATH}`, 'sh', '-c', script, name!, ...args);
        return readFileSync(log, 'utf8').replace(' app.service\n', '');
      });
      expect(invoked).toEqual(expected);
    },
  );
});

describe('$auto', () => {
  beforeEach((context) => requirePrograms(context, 'cc', 'aarch64-linux-gnu-gcc'));

  function compiled(compiler, code, ...flags) {
    const folder = scratchDirectory('c');
    writeFiles(folder, { 'main.c': code });
    output(compiler, join(folder, 'main.c'), '-o', join(folder, 'out'), ...flags);
    return join(folder, 'out');
  }
  const buildOf = (triple, path) => [
    standIn({ triple, binaries: [{ name: 'app', extension: '', path, debugFiles: [] }] }),
  ];

  test("for this machine's architecture it agrees with dpkg-shlibdeps", async (context) => {
    requirePrograms(context, 'dpkg-shlibdeps');
    const path = compiled(
      'cc',
      '#include <zlib.h>\nint main() { return crc32_z(0, 0, 0) + compressBound(1); }',
      '-lz',
    );
    const folder = scratchDirectory();
    writeFiles(folder, { 'debian/control': '' });
    const theirs = output('env', '-C', folder, 'dpkg-shlibdeps', '-O', path);
    expect(theirs).toContain('zlib1g (>= 1:');
    expect(
      `shlibs:Depends=${field(await debOf(repoWith(''), { builds: buildOf(X86, path) }), 'Depends')}`,
    ).toBe(theirs);
  });

  test("for another it names the device's packages, not the cross-compiler's", async () => {
    const code = 'int omp_get_thread_num(void); int main() { return omp_get_thread_num(); }';
    const builds = buildOf(ARM, compiled('aarch64-linux-gnu-gcc', code, '-lgomp'));
    const deb = await debOf(repoWith('depends = "$auto, adduser"'), { builds });
    expect(field(deb, 'Depends')).toMatch(/^libc6 \(>= 2\.34\), libgomp1 \(>= [\d.]+\), adduser$/);
  });

  test('a static binary needs nothing', async () => {
    const builds = buildOf(ARM, compiled('aarch64-linux-gnu-gcc', 'int main() {}', '-static'));
    expect(field(await debOf(repoWith(''), { builds }), 'Depends')).toBe('');
  });

  test('a library from no package is refused, unless it is shipped or may be listed', async () => {
    const library = compiled('cc', 'int own() { return 0; }', '-shared', '-Wl,-soname,libown.so.1');
    const builds = buildOf(X86, compiled('cc', 'int own(); int main() { return own(); }', library));
    await expect(debOf(repoWith(''), { builds })).rejects.toMatchObject({
      code: 'unknown-library',
      message: expect.stringContaining('libown.so.1'),
    });
    const listed = packager(repoWith('depends = "$auto, libown1"'), { builds });
    await listed.files();
    expect(listed.said).toEqual([expect.stringMatching(/^warning: .*libown\.so\.1/)]);
    const repo = repoWith('assets = ["$auto", ["libown.so.1.0", "usr/lib/"]]', {
      'app/libown.so.1.0': readFileSync(library),
    });
    expect(field(await debOf(repo, { builds }), 'Depends')).toMatch(/^libc6 [^,]*$/);
  });
});
