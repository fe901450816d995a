import { type Catalog, artifactStem, extensionOf } from '@orb/core';
import { plannedVariants } from '../cargo/cargo-variants';

const QUALIFIER =
  '(v?\\d|x86|x64|amd64|aarch64|arm(64|v\\d|[-_.]|$)|thumb|i[3-6]86|riscv|mips|powerpc|ppc64|s390x|loongarch|wasm|linux|darwin|macos|windows)';
/** `-1.2.tar.gz`, `_aarch64` and, with a flavor, `_lab_aarch64`; but not `-bar` or `_bar`. */
const QUALIFIED = new RegExp(`^(-|_(.*[-_])?)${QUALIFIER}`);

function isOwnEnding(ending: string): boolean {
  if (ending === '' || ending.startsWith('.') || QUALIFIED.test(ending)) return true;
  return ending.startsWith('_') && extensionOf(ending) !== '';
}

interface Stem {
  readonly owner: string;
  readonly stem: string;
}

/** `foo_bar_x86_64` is how we name foo's flavor `bar`, so it is not foo-bar respelled. */
function flavorStems({ components }: Catalog, fileName: string): Stem[] {
  const isBinary = /^(|\.(exe|wasm|dwp|pdb|dSYM\.tar\.gz))$/.test(extensionOf(fileName));
  return components
    .filter((component) => component.kind === 'cargo')
    .flatMap((crate) =>
      [artifactStem(crate.name), ...(isBinary ? crate.binaries.map(({ name }) => name) : [])]
        .filter((name) => fileName.startsWith(`${name}_`))
        .flatMap((name) => plannedVariants(crate).flavors.map((flavor) => `${name}_${flavor.name}`))
        .filter((stem) => /^[-_](?!v?\d)/.test(fileName.slice(stem.length)))
        .map((stem) => ({ owner: crate.name, stem })),
    );
}

/** The component or library whose name, or whose binary's name, is the longest start of a file's. */
export function ownerByName(catalog: Catalog, fileName: string): string | undefined {
  const stems = [
    ...catalog.components.map(({ name }) => ({ owner: name, stem: artifactStem(name) })),
    ...catalog.components.flatMap((component) =>
      component.kind === 'cargo'
        ? component.binaries.map(({ name }) => ({ owner: component.name, stem: name }))
        : [],
    ),
    ...catalog.libraries.map((name) => ({ owner: name, stem: name })),
  ];
  // Cargo and packagers write foo-bar as foo_bar. The sort is stable, so a tie goes to the real name.
  const respelled = stems.map(({ owner, stem }) => ({ owner, stem: stem.replaceAll('-', '_') }));
  return [...stems, ...flavorStems(catalog, fileName), ...respelled]
    .filter(({ stem }) => fileName.startsWith(stem) && isOwnEnding(fileName.slice(stem.length)))
    .sort((a, b) => b.stem.length - a.stem.length)[0]?.owner;
}
