import { artifactStem } from '@orb/core';

export interface BuiltBinary {
  readonly binary: string;
  /** Such as `.exe`; empty on most targets. */
  readonly extension: string;
  readonly flavor: string | undefined;
  /** Set where the name must tell the target. */
  readonly triple: string | undefined;
}

function architectureOf(triple: string): string {
  return triple.replace(/-.*/, '');
}

/** The artifact name of one of `all` the binaries that a component's builds gave. */
export function binaryName(
  componentName: string,
  built: BuiltBinary,
  all: readonly BuiltBinary[],
): string {
  const { binary, extension, flavor, triple } = built;
  if (triple === undefined) {
    return `${all.length === 1 ? artifactStem(componentName) : binary}${extension}`;
  }
  const architecture = architectureOf(triple);
  const collides = all.some(
    (other) =>
      other.triple !== triple &&
      other.extension === extension &&
      architectureOf(other.triple ?? '') === architecture,
  );
  const parts = [binary, flavor, collides ? triple : architecture];
  return `${parts.filter((part) => part !== undefined).join('_')}${extension}`;
}
