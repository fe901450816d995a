import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import { PROJECT_ROOT } from '../build/bundle';
import { CRATES, Monorepo } from '../testing/monorepo';
import { ARM, ScratchSystem, output } from '../testing/packaging';
import { requirePrograms, requireThat } from '../testing/programs';
import { run } from '../testing/run';
import { scratchDirectory } from '../testing/scratch';

const PACKAGED = {
  'Cargo.toml': `${CRATES['Cargo.toml']}[profile.release]\nopt-level = 0\ndebug = 1\nsplit-debuginfo = "packed"\n`,
  LICENSE: 'MIT',
  'foo/Cargo.toml': `${CRATES['foo/Cargo.toml']}
[features]
bar = []
[package.metadata.orb]
flavors = [{ name = "bar", features = ["bar"] }]
[package.metadata.deb]
maintainer = "Test <test@example.com>"
section = "admin"
maintainer-scripts = "../packaging/"
systemd-units = [{ unit-name = "acme" }]
assets = [
  ["target/release/foo", "usr/bin/", "755"],
  ["target/release/build/foo-*/out/flavor", "usr/share/foo/", "644"],
  ["../sounds/*.wav", "usr/share/foo/", "644"],
]`,
  'foo/build.rs': `fn main() {
    let out = std::env::var("OUT_DIR").unwrap();
    std::fs::write(out + "/flavor", cfg!(feature = "bar").to_string()).unwrap();
}`,
  'sounds/done.wav': 'RIFF',
  'packaging/foo.acme.service':
    '[Unit]\nDescription=Foo\n[Service]\nExecStart=/usr/bin/foo\n[Install]\nWantedBy=multi-user.target\n',
};

async function succeeds(running) {
  const result = await running;
  expect(result.status, result.output).toBe(0);
  return result;
}

test('aarch64 packages are built on one machine, released on another, and run', async (context) => {
  const rust = process.env.ORB_TEST_AARCH64_RUST;
  requireThat(context, rust !== undefined, 'run .ci/install-packaging, and set what it prints');
  requirePrograms(context, 'qemu-aarch64', 'lintian');
  const env = {
    PATH: rust + delimiter + process.env.PATH,
    CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER: 'aarch64-linux-gnu-gcc',
  };
  const foo = { targets: [ARM], formats: ['archive', 'deb'], sbom: true, profile: 'release' };
  const repo = Monorepo.create({ components: { foo } }, PACKAGED);
  const [plan, built] = [join(scratchDirectory(), 'plan.json'), scratchDirectory('built')];
  const dryRun = await succeeds(repo.orb('release foo --dry-run'));
  await succeeds(repo.orb(`plan foo --out=${plan}`));
  await succeeds(repo.orb(`build --plan=${plan} --out=${built}`, env));
  await succeeds(repo.freshClone().orb(`release --plan=${plan} --artifacts=${built}`));

  const release = join(repo.shelf, 'foo/v0.0.1+KK');
  const names = readdirSync(release).filter((name) => /^foo.*(?<!sha256)$/.test(name));
  expect(names.sort()).toEqual(
    ['foo', 'foo_bar']
      .flatMap((stem) => [
        ...[`${stem}-${ARM}.cdx.json`, `${stem}-${ARM}.tar.gz`],
        ...[`${stem}_aarch64.deb`, `${stem}_aarch64.dwp`],
      ])
      .sort(),
  );
  expect(dryRun.stdout.match(/foo[-_]\S+\.\w+$/gm)?.sort()).toEqual(names);

  const emulated = (path) => output('qemu-aarch64', '-L', '/usr/aarch64-linux-gnu', path);
  const system = new ScratchSystem();
  for (const [stem, flavored] of [
    ['foo', 'false'],
    ['foo_bar', 'true'],
  ]) {
    system.dpkg('--install', join(release, `${stem}_aarch64.deb`));
    expect(emulated(join(system.root, 'usr/bin/foo'))).toBe('foo 0.0.1');
    expect(readFileSync(join(system.root, 'usr/share/foo/flavor'), 'utf8')).toBe(flavored);
  }
  expect(existsSync(join(system.root, 'usr/share/foo/done.wav'))).toBe(true);
  const deb = join(release, 'foo_aarch64.deb');
  expect(output('dpkg-deb', '--field', deb, 'Depends')).toMatch(
    /^libc6 \(>= 2\.34\), libgcc-s1 \(>= 4\.2\)$/,
  );
  // Whether a binary is stripped is up to the profile.
  const lintian = ['--fail-on=error', '--suppress-tags=unstripped-binary-or-object', deb];
  await succeeds(run(release, 'lintian', lintian));

  const unpacked = scratchDirectory();
  output('tar', '-xzf', join(release, `foo-${ARM}.tar.gz`), '-C', unpacked);
  expect(emulated(join(unpacked, 'foo'))).toBe('foo 0.0.1');

  repo.git('fetch', '-q', '--tags');
  for (const path of ['sounds/new.wav', 'packaging/foo.acme.timer', 'LICENSE', 'sounds/notes']) {
    repo.commit('feat: more to ship', { [path]: 'changed' });
    const { stdout } = await succeeds(repo.orb('plan foo'));
    expect(stdout, path).toContain(path === 'sounds/notes' ? 'unchanged' : '0.0.2');
    repo.git('reset', '-q', '--hard', 'HEAD^');
  }
});

test('mise installs an archive from GitHub', async (context) => {
  const mise = process.env.ORB_TEST_MISE;
  requireThat(context, mise !== undefined, 'run .ci/install-packaging, and set what it prints');
  requirePrograms(context, 'cargo', 'dpkg-deb', 'unshare', 'ip');
  const script = 'ip link set lo up && exec node --import tsx tools/e2e/packages-with-mise.ts';
  const result = await succeeds(
    run(PROJECT_ROOT, 'unshare', ['--map-root-user', '--net', 'sh', '-c', script]),
  );
  expect(result.stdout).toBe('solo 0.0.1\n');
});
