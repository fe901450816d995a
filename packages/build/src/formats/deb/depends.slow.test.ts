import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { debOf, field, packager, repoWith } from '@orb/testing/debs';
import { ARM, X86, output, standIn } from '@orb/testing/packaging';
import { requirePrograms } from '@orb/testing/programs';
import { scratchDirectory, writeFiles } from '@orb/testing/scratch';
import { beforeEach, describe, expect, test } from 'vitest';

beforeEach((context) => requirePrograms(context, 'dpkg-deb', 'readelf'));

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
