import type { CargoComponent, Component } from '@orb/core';
import { plannedVariants, tripleOf } from '../cargo/cargo-variants';
import { type Variant, binaryNames } from './binary-names';
import {
  archiveName,
  debName,
  debugFileName,
  formatNames,
  isLinux,
  isWindows,
  sbomName,
} from './package-names';

const PROCESSORS: Record<string, string> = { x64: 'x86_64', arm64: 'aarch64', ia32: 'i686' };
const SYSTEMS: Record<string, string> = {
  linux: 'unknown-linux-gnu',
  darwin: 'apple-darwin',
  win32: 'pc-windows-msvc',
};

/** A dry run needs no toolchain, so it cannot ask rustc. */
function likelyHost(): string {
  const { arch, platform } = process;
  return `${PROCESSORS[arch] ?? arch}-${SYSTEMS[platform] ?? `unknown-${platform}`}`;
}

function extensionFor(triple: string): string {
  if (triple.startsWith('wasm')) return triple.endsWith('-emscripten') ? '.js' : '.wasm';
  if (triple.endsWith('-uefi')) return '.efi';
  return isWindows(triple) ? '.exe' : '';
}

function debugExtensionFor(component: CargoComponent, triple: string): string | undefined {
  if (triple.endsWith('-msvc')) return '.pdb';
  if (!component.packsDebugInfo || isWindows(triple) || triple.startsWith('wasm')) return undefined;
  return triple.includes('-apple-') ? '.dSYM' : '.dwp';
}

function binariesWith(component: CargoComponent, features: readonly string[]): string[] {
  const on = new Set(features);
  for (const feature of on) {
    for (const implied of component.features?.[feature] ?? []) on.add(implied);
    // `serde/std` also turns on the optional dependency `serde`.
    on.add(feature.replace(/\/.*/, ''));
  }
  return component.binaries
    .filter(({ requiredFeatures }) => requiredFeatures.every((feature) => on.has(feature)))
    .map(({ name }) => name);
}

function expectedBuilds(component: CargoComponent, host: string): Variant[] {
  const { targets, flavors } = plannedVariants(component);
  const builds = [{ name: undefined, features: ['default'] }, ...flavors].map(
    ({ name, features }) => ({ flavor: name, names: binariesWith(component, features) }),
  );
  if (builds.every(({ names }) => names.length === 0)) {
    builds.push({ flavor: undefined, names: component.binaries.map(({ name }) => name) });
  }
  return (targets.length > 0 ? targets.map(tripleOf) : [host]).flatMap((triple) =>
    builds.map(({ flavor, names }) => ({
      triple,
      flavor,
      binaries: names.map((name) => ({ name, extension: extensionFor(triple) })),
    })),
  );
}

/** The names of the files that a release will hold, as far as the options and manifests tell. */
export function expectedFiles(component: Component, host = likelyHost()): string[] {
  if (component.kind !== 'cargo' || component.options.build !== undefined) return [];
  const { name, options } = component;
  const builds = expectedBuilds(component, host);
  const nameOf = binaryNames(component, builds);
  const filesOf = (build: Variant): string[] => {
    const binary = build.binaries.map((built) => nameOf(build, built));
    const byFormat = {
      binary,
      archive: [archiveName(name, build, builds)],
      deb: isLinux(build.triple) ? [debName(name, build, builds)] : [],
    };
    const debug = debugExtensionFor(component, build.triple);
    return [
      ...formatNames(options).flatMap((format) => byFormat[format]),
      ...(debug === undefined ? [] : binary.map((file) => debugFileName(file, debug))),
      ...(options.sbom ? [sbomName(name, build, builds)] : []),
    ];
  };
  return builds
    .filter(({ binaries }) => binaries.length > 0)
    .flatMap(filesOf)
    .sort();
}

/** Whether the release holds files besides, whose names only its build can tell. */
export function hasFurtherFiles({ kind, options }: Component): boolean {
  const { build, artifacts = [] } = options;
  return (
    kind !== 'cargo' || build !== undefined || Boolean(options.package) || artifacts.length > 0
  );
}
