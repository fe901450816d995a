import { type ComponentOptions, artifactStem } from '@orb/core';
import { withoutGlibc } from '../cargo/cargo-variants';
import { architectureOf } from './binary-names';

type FormatName = NonNullable<ComponentOptions['formats']>[number];

interface Variant {
  readonly triple: string;
  readonly flavor: string | undefined;
}

export function formatNames({ formats }: ComponentOptions): FormatName[] {
  return [...new Set<FormatName>(formats ?? ['binary'])];
}

export function isWindows(triple: string): boolean {
  return triple.includes('-windows');
}

/** Android has a Linux kernel, and no dpkg. */
export function isLinux(triple: string): boolean {
  return /-linux(?!-android|-ohos)/.test(triple);
}

function stemOf(component: string, { flavor }: Variant): string {
  return artifactStem(component) + (flavor === undefined ? '' : `_${flavor}`);
}

/** A shortened triple, or the whole one where another target would be shortened to the same. */
function shortened(
  shorten: (triple: string) => string,
  { triple }: Variant,
  all: readonly Variant[],
): string {
  const clashes = all.some(
    (other) => other.triple !== triple && shorten(other.triple) === shorten(triple),
  );
  return clashes ? triple : shorten(triple);
}

function stemWithTriple(component: string, build: Variant, all: readonly Variant[]): string {
  return `${stemOf(component, build)}-${shortened(withoutGlibc, build, all)}`;
}

export function archiveName(component: string, build: Variant, all: readonly Variant[]): string {
  return stemWithTriple(component, build, all) + (isWindows(build.triple) ? '.zip' : '.tar.gz');
}

export function sbomName(component: string, build: Variant, all: readonly Variant[]): string {
  return `${stemWithTriple(component, build, all)}.cdx.json`;
}

/** Without the version, whose `~` GitHub would turn into a dot. */
export function debName(component: string, build: Variant, all: readonly Variant[]): string {
  const packaged = all.filter(({ triple }) => isLinux(triple));
  return `${stemOf(component, build)}_${shortened(architectureOf, build, packaged)}.deb`;
}

/** Debuggers look for `app.dwp` beside `app`, and for `app.pdb` beside `app.exe`. */
export function debugFileName(binaryName: string, extension: string): string {
  if (extension === '.pdb') return binaryName.replace(/\.(exe|efi)$/, '') + extension;
  return binaryName + (extension === '.dSYM' ? '.dSYM.tar.gz' : extension);
}
