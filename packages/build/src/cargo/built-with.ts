import { createReadStream, existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { type CargoComponent, type Environment, redact } from '@orb/core';
import type { BuildCheck } from '../build-request';
import { digestOf } from '../digest';
import type { Compiled } from '../formats';
import { isInside } from '../paths';
import { runProgram } from '../run-program';
import { linkerFor } from './check-targets';
import type { Toolchain } from './toolchain';

/** Recorded as they are, less paths. */
const RUST_FLAGS = /^(CARGO_(ENCODED_|BUILD_|TARGET_\w+_)?)?RUSTFLAGS$|^CARGO_PROFILE_/;
/** Recorded as digests, since `-DKEY=…` is a common way to pass a secret. */
const C_FLAGS = /^(HOST_|TARGET_)?(CC|CXX|CFLAGS|CXXFLAGS|CPPFLAGS|LDFLAGS)(_[a-z].*)?$/;
const SECRET = /TOKEN|SECRET|PASSW|KEY|CREDENTIAL/i;

/** A tag is public for good. */
function forPublic(text: string, env: Environment): string {
  const secrets = Object.entries(env).flatMap(([name, value = '']) =>
    SECRET.test(name) && value.length >= 8 ? [value] : [],
  );
  return redact(text.replaceAll('\x1f', ' '), secrets)
    .replace(/(^|[\s=,:"'@]|-[A-Za-z])\/[^\s=,:"']*/g, '$1<path>')
    .replace(/(--cfg[ =]\w+=)\S+/g, (_, name: string) => `${name}<value>`);
}

/** The settings in Cargo's configuration files outside the repository that can change bytes. */
function ownConfiguration({ config }: Toolchain, root: string): string | undefined {
  const settings = config.files
    .filter(({ path }) => !isInside(root, path))
    .flatMap(({ table }) => ['build', 'target', 'profile', 'env'].map((name) => table[name]))
    .filter((table) => table !== undefined);
  const text = JSON.stringify(settings, (_, value: unknown) =>
    typeof value === 'bigint' ? String(value) : value,
  );
  return settings.length > 0 ? `digest ${digestOf(forPublic(text, {}))}` : undefined;
}

/** What the bytes depend on besides the commit. `env` is what cargo ran with. */
export async function builtWith(
  { component, env: given }: BuildCheck<CargoComponent>,
  { toolchain, root, env }: { toolchain: Toolchain; root: string; env: Environment },
  builds: readonly Compiled[],
): Promise<Record<string, string>> {
  const { builder = 'cargo', formats = [], sbom } = component.options;
  const versionOf = async (program: string, word = '--version'): Promise<string | undefined> => {
    const { failure, output } = await runProgram([program, word], { cwd: root, env });
    return failure === undefined ? output.split('\n')[0] : undefined;
  };
  const triples = [...new Set(builds.map(({ triple }) => triple))];
  const flavors = [...new Set(builds.flatMap(({ flavor }) => flavor ?? []))];
  const wrapper = given.RUSTC_WRAPPER ?? toolchain.config.program('build', 'rustc-wrapper');
  const facts: Record<string, string | undefined> = {
    rustc: toolchain.version,
    host: toolchain.host,
    builder,
    profile: component.profile,
    targets: triples.join(' '),
    flavors: flavors.join(' '),
    formats: [...formats, ...(sbom ? ['sbom'] : [])].join(' '),
    wrapper: wrapper && basename(wrapper),
    history: existsSync(join(root, '.git', 'shallow')) ? 'shallow' : undefined,
    'cargo configuration': ownConfiguration(toolchain, root),
    zig: builder === 'zigbuild' ? await versionOf('zig', 'version') : undefined,
    'dpkg-deb': formats.includes('deb') ? await versionOf('dpkg-deb') : undefined,
    zlib: formats.some((name) => name !== 'binary') ? process.versions.zlib : undefined,
  };
  for (const triple of builder === 'cargo' ? triples : []) {
    const linker = linkerFor(toolchain, triple);
    facts[`linker for ${triple}`] = linker && (await versionOf(linker.program));
  }
  for (const [name, value = ''] of Object.entries(env).sort()) {
    if (RUST_FLAGS.test(name)) facts[name] = value;
    if (C_FLAGS.test(name) && value) facts[name] = `digest ${digestOf(forPublic(value, {}))}`;
  }
  return Object.fromEntries(
    Object.entries(facts).flatMap(([name, value]) =>
      value ? [[name, forPublic(value, env)]] : [],
    ),
  );
}

/** The first of `texts` that a file holds. */
async function firstFound(path: string, texts: readonly string[]): Promise<string | undefined> {
  const overlap = Math.max(...texts.map((text) => Buffer.byteLength(text)));
  let tail = Buffer.alloc(0);
  for await (const chunk of createReadStream(path, { highWaterMark: 1 << 20 })) {
    const bytes = Buffer.concat([tail, chunk as Buffer]);
    const found = texts.find((text) => bytes.includes(text));
    if (found !== undefined) return found;
    tail = bytes.subarray(-overlap);
  }
  return undefined;
}

/** rustc rewrites the paths that it puts in, but not those of `env!` or of a C compiler. */
export async function warnOfLocalPaths(
  { component, reporter }: BuildCheck,
  builds: readonly Compiled[],
  folders: readonly (readonly [local: string, standIn: string])[],
): Promise<void> {
  const paths = folders.filter(([local, name]) => local !== name).map(([local]) => local);
  for (const { name, path } of builds.flatMap(({ binaries }) => binaries)) {
    const found = await firstFound(path, paths);
    if (found === undefined) continue;
    return reporter.warn(
      `The binary ${name} holds the path ${found}, so a build of ${component.name} elsewhere will give other bytes. Look for env!("CARGO_MANIFEST_DIR") or env!("OUT_DIR") used as text, and for C code compiled without -ffile-prefix-map.`,
    );
  }
}
