import { readFile, readdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { Environment } from '@orb/core';
import { runProgram } from '../../run-program';

/** A package, and the least version of it that will do. */
export interface Need {
  readonly name: string;
  readonly version: string | undefined;
}

const GLIBC = /^(ld(-linux.*|64)?\.so\.\d|lib(c|m|mvec|dl|rt|pthread|util|resolv|anl)\.so\.\d)$/;

/** The highest of some Debian versions, by dpkg's own rules. */
export async function highestVersion(
  versions: readonly (string | undefined)[],
  env: Environment,
): Promise<string | undefined> {
  let best: string | undefined;
  for (const version of new Set(versions.filter((one) => one !== undefined))) {
    const argv = ['dpkg', '--compare-versions', version, 'gt', best ?? ''];
    if (!best || !(await runProgram(argv, { cwd: '/', env })).failure) best = version;
  }
  return best === '0' ? undefined : best;
}

function newest(versions: readonly string[]): string | undefined {
  // glibc has understood packed relocations since 2.36.
  const numbers = versions.flatMap(
    (name) => /_(\d[\d.]*)$/.exec(name.replace('_ABI_DT_RELR', '_2.36'))?.[1] ?? [],
  );
  return numbers.sort(new Intl.Collator('en', { numeric: true }).compare).at(-1);
}

/**
 * The C runtime names its symbol versions after its releases, so the binary alone tells what it
 * needs: on any machine, and also where zigbuild linked it against an older glibc.
 */
export function runtimeNeed(soname: string, versions: readonly string[]): Need | undefined {
  if (GLIBC.test(soname)) return { name: 'libc6', version: newest(versions) };
  if (soname === 'libgcc_s.so.1') {
    return { name: 'libgcc-s1', version: newest(versions)?.replace(/(?<=\..*)\.0$/, '') };
  }
  return /^libc\.(so|musl-.*)$/.test(soname) ? { name: 'musl', version: undefined } : undefined;
}

/** `libfoo1:arm64` and the cross-compiler's `libfoo1-arm64-cross` are `libfoo1` on the device. */
function plainName(name: string): string {
  return name.replace(/:.*|-[a-z0-9]+-cross$/, '');
}

/** deb-symbols(5): a library's line, then ` symbol@version first-release` for each symbol. */
function fromSymbols(text: string, soname: string, imports: ReadonlySet<string>): Need[] {
  const block = text.split(/^(?=[^\s|*#])/m).find((part) => part.startsWith(`${soname} `));
  const name = block?.split(/\s+/, 2)[1];
  if (block === undefined || name === undefined) return [];
  const used = [...block.matchAll(/^ (\S+) (\S+)/gm)].filter(([, symbol = '']) =>
    imports.has(symbol),
  );
  return [undefined, ...used.map((match) => match[2])].map((version) => ({
    name: plainName(name),
    version,
  }));
}

/** deb-shlibs(5): `libfoo 1 libfoo1 (>= 1.2)`, for libfoo.so.1 or libfoo-1.so. */
function fromShlibs(text: string, soname: string): Need[] {
  for (const [, library, major, dependencies = ''] of text.matchAll(
    /^([^\s:]+)\s+(\S+)\s+(.*)/gm,
  )) {
    if (soname !== `${library}.so.${major}` && soname !== `${library}-${major}.so`) continue;
    const [, name = '', version] = /^([^\s,(]+)\s*(?:\(>?=\s*([^\s)]+))?/.exec(dependencies) ?? [];
    return [{ name: plainName(name), version }];
  }
  return [];
}

/**
 * Asks the packages installed here which of them provides a library. Debian gives a library's
 * package one name on every architecture, so another's will do where the target's is absent.
 */
export async function installedNeeds(
  soname: string,
  imports: ReadonlySet<string>,
  architecture: string,
  env: Environment,
): Promise<Need[]> {
  const folder = join(env.DPKG_ADMINDIR ?? '/var/lib/dpkg', 'info');
  // lib32z1 and its like hold a second architecture's libraries, under the usual sonames.
  const names = (await readdir(folder).catch(() => []))
    .filter((name) => !/^lib([nx]?32|64)/.test(name))
    .sort();
  const forTarget = names.filter(
    (name) => name.includes(`:${architecture}.`) || name.includes(`-${architecture}-cross.`),
  );
  // Symbols files tell the least version exactly, and shlibs files at best one that is enough.
  const candidates = ['.symbols', '.shlibs'].flatMap((kind) =>
    [...new Set([...forTarget, ...names])].filter((name) => name.endsWith(kind)),
  );
  for (const name of candidates) {
    const text = await readFile(join(folder, name), 'utf8');
    const needs = name.endsWith('.symbols')
      ? fromSymbols(text, soname, imports)
      : fromShlibs(text, soname);
    if (needs.length > 0) return needs;
  }
  return [];
}
