import { type CargoComponent, artifactStem } from '@orb/core';

export interface BuiltBinary {
  readonly binary: string;
  /** Such as `.exe`; empty on most targets. */
  readonly extension: string;
  readonly flavor: string | undefined;
  /** Set where the name must tell the target. */
  readonly triple: string | undefined;
}

export function architectureOf(triple: string): string {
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

interface Binary {
  readonly name: string;
  readonly extension: string;
}

/** As much of a build as names depend on. */
export interface Variant {
  readonly triple: string;
  readonly flavor: string | undefined;
  readonly binaries: readonly Binary[];
}

/** Names the binaries of a crate's `builds`. */
export function binaryNames(
  component: Pick<CargoComponent, 'name' | 'binaries' | 'options'>,
  builds: readonly Variant[],
): (build: Variant, binary: Binary) => string {
  const tellsTarget =
    (component.options.targets ?? []).length > 0 ||
    builds.some(({ flavor, triple }) => flavor !== undefined || triple !== builds[0]?.triple);
  const describe = ({ flavor, triple }: Variant, { name, extension }: Binary): BuiltBinary => ({
    binary: name,
    extension,
    flavor,
    triple: tellsTarget ? triple : undefined,
  });
  const all = builds.flatMap((build) => build.binaries.map((binary) => describe(build, binary)));
  // Of several binaries, one that is built alone may be a helper, and must not pass for the crate.
  return (build, binary) =>
    binaryName(
      component.binaries.length === 1 ? component.name : binary.name,
      describe(build, binary),
      all,
    );
}
