import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type CargoComponent, type Environment, ReleaseError } from '@orb/core';
import type { BuildCheck } from '../build-request';
import { isOnPath, missingTool } from '../run-program';
import { type CargoConfig, cargoHome, variableFor } from './cargo-config';
import { withoutGlibc } from './cargo-variants';
import { tableAt } from './toml-file';
import type { Toolchain } from './toolchain';

type Request = BuildCheck<CargoComponent>;

/** The targets that `cc` of another architecture cannot link, and the GNU name of each. */
const GNU_NAMES: readonly [RegExp, string][] = [
  [/^aarch64-unknown-linux-(gnu|musl)$/, 'aarch64-linux-gnu'],
  [/^arm(v7)?-unknown-linux-(gnu|musl)eabihf$/, 'arm-linux-gnueabihf'],
  [/^arm(v5te|v7)?-unknown-linux-(gnu|musl)eabi$/, 'arm-linux-gnueabi'],
  [/^riscv64gc-unknown-linux-gnu$/, 'riscv64-linux-gnu'],
  [/^powerpc64le-unknown-linux-gnu$/, 'powerpc64le-linux-gnu'],
  [/^s390x-unknown-linux-gnu$/, 's390x-linux-gnu'],
  [/^x86_64-unknown-linux-(gnu|musl)$/, 'x86_64-linux-gnu'],
];

/** Such as `aarch64-linux-gnu`, whose `-gcc` links that target from another architecture. */
export function gnuNameOf(triple: string): string | undefined {
  return GNU_NAMES.find(([pattern]) => pattern.test(triple))?.[1];
}

const MINGW = /^(x86_64|i686)(?:-pc-windows-gnu|-w64-mingw32-gcc)$/;

export function missingTarget(component: string, target: string): ReleaseError {
  return new ReleaseError(
    'missing-target',
    `${component} cannot be built for ${target}: the toolchain lacks that target.`,
    `Run \`rustup target add ${target}\`, or list it under "targets" in rust-toolchain.toml.`,
  );
}

export function missingZigbuild(): ReleaseError {
  return missingTool('cargo-zigbuild', 'Install zig and run `cargo install cargo-zigbuild`.');
}

function debianPackageOf(linker: string): string | undefined {
  const [, mingw] = MINGW.exec(linker) ?? [];
  const [, gnu] = /^(\w+-linux-gnu\w*)-gcc$/.exec(linker) ?? [];
  const name = mingw ? `gcc-mingw-w64-${mingw}` : gnu && `gcc-${gnu}`;
  const plain: Record<string, string> = { cc: 'gcc', clang: 'clang', 'musl-gcc': 'musl-tools' };
  return name?.replaceAll('_', '-') ?? plain[linker];
}

/** Flags and `cfg(…)` tables can choose a linker too, and only cargo knows where they apply. */
function mayChooseLinker({ files, env }: CargoConfig, triple: string): boolean {
  const tables = files.flatMap(({ table }) => [
    table.build,
    ...Object.entries(tableAt(table, 'target'))
      .filter(([name]) => name === triple || name.startsWith('cfg('))
      .map(([, settings]) => settings),
  ]);
  const flags = [
    ...tables.map((table) => tableAt(table).rustflags),
    ...[env.RUSTFLAGS, env.CARGO_ENCODED_RUSTFLAGS, env.CARGO_BUILD_RUSTFLAGS],
    env[variableFor('target', triple, 'rustflags')],
  ];
  return (
    tables.some((table) => 'linker' in tableAt(table)) ||
    /linker(-flavor)?=|--target/.test(flags.join(' '))
  );
}

interface Linker {
  readonly program: string;
  /** Whether cargo must be told of it. */
  readonly chosen: boolean;
}

/** `undefined` where it cannot be told, or where the toolchain brings its own. */
export function linkerFor({ config, host }: Toolchain, triple: string): Linker | undefined {
  const configured = config.program('target', triple, 'linker');
  if (configured !== undefined) return { program: configured, chosen: false };
  if (mayChooseLinker(config, triple) || host.includes('windows')) return undefined;
  const [, mingw] = MINGW.exec(triple) ?? [];
  if (mingw) return { program: `${mingw}-w64-mingw32-gcc`, chosen: false };
  const native = host.includes('linux') && triple.split('-')[0] === host.split('-')[0];
  if (triple === host || (native && triple.includes('linux-gnu')))
    return { program: 'cc', chosen: false };
  const gnu = native ? undefined : gnuNameOf(triple);
  return gnu === undefined ? undefined : { program: `${gnu}-gcc`, chosen: true };
}

/** The variables that name a cross linker for the targets that have none configured. */
export function linkerEnvironment(toolchain: Toolchain, triples: readonly string[]): Environment {
  return Object.fromEntries(
    triples.flatMap((triple) => {
      const linker = linkerFor(toolchain, triple);
      return linker?.chosen ? [[variableFor('target', triple, 'linker'), linker.program]] : [];
    }),
  );
}

async function requireLinker(
  { component, env }: Request,
  toolchain: Toolchain,
  triple: string,
): Promise<void> {
  const program = linkerFor(toolchain, triple)?.program;
  // rustc has a folder of its own for these.
  if (program === undefined || /^(rust-lld|wasm-component-ld|llvm-)/.test(program)) return;
  if (await isOnPath(program, env)) return;
  const debian = debianPackageOf(program);
  throw new ReleaseError(
    'missing-linker',
    `${component.name} cannot be built for ${triple}: its linker, ${program}, is not installed.`,
    `${debian ? `Run \`apt-get install ${debian}\` on Debian or Ubuntu` : 'Install it'}, name another linker in ${variableFor('target', triple, 'linker')}, or set "builder" to "zigbuild".`,
  );
}

/** Refuses targets for which the standard library or the linker is missing. */
export async function checkTargets(
  request: Request,
  toolchain: Toolchain,
  targets: readonly string[],
): Promise<void> {
  const { component, env } = request;
  const { config, sysroot } = toolchain;
  const { builder = 'cargo' } = component.options;
  // cross installs targets itself, and its images hold the linkers.
  if (builder === 'cross') return;
  if (builder === 'zigbuild' && !(await isOnPath('cargo-zigbuild', env))) {
    const installed = join(cargoHome(config.cwd, env), 'bin', 'cargo-zigbuild');
    if (!existsSync(installed)) throw missingZigbuild();
  }
  const libraries = join(sysroot, 'lib', 'rustlib');
  const knowable = existsSync(libraries) && config.value('unstable', 'build-std') === undefined;
  for (const triple of targets.map(withoutGlibc)) {
    // These stand for a specification in a file, and for zigbuild's two Apple targets in one.
    if (/\.json$|^universal2-/.test(triple)) continue;
    if (knowable && !existsSync(join(libraries, triple, 'lib')))
      throw missingTarget(component.name, triple);
    if (builder === 'cargo') await requireLinker(request, toolchain, triple);
  }
}
