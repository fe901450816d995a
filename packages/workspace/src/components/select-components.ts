import { type Catalog, type Component, ReleaseError, didYouMean } from '@orb/core';
import type { Workspace } from '../workspace';
import { notReleased } from './nx-catalog';

export function releasable(catalog: Catalog): Component[] {
  return catalog.components.filter((component) => component.options.release !== false);
}

export function findComponent(catalog: Catalog, name: string): Component {
  const found = catalog.components.find((component) => component.name === name);
  if (found) return found;
  if (catalog.libraries.includes(name)) {
    throw new ReleaseError(
      'not-a-binary',
      `${name} is a library, and only binaries are released.`,
      'Release the binaries built from it: `orb-release plan` shows those that are due. To ship the library itself, give it a "build" command.',
    );
  }
  const names = catalog.components.map((component) => component.name);
  throw new ReleaseError(
    'unknown-component',
    `There is no component "${name}".`,
    `${didYouMean(name, names)}A component is a committed crate with a binary or a "build" command, or a project named in "nxProjects".`,
  );
}

/** The named components, or with no names all that are released. */
export function selectComponents(
  { options }: Pick<Workspace, 'options'>,
  catalog: Catalog,
  names: readonly string[],
): Component[] {
  // A mistyped `"release": false` would otherwise end in a tag that cannot be taken back.
  const known = [...catalog.components.map(({ name }) => name), ...catalog.libraries];
  const stray = Object.keys(options.components).find(
    (name) => !known.includes(name) && !catalog.onDisk?.includes(name),
  );
  if (stray !== undefined) {
    throw new ReleaseError(
      'invalid-options',
      `In nx.json, "components" names "${stray}", which is no component at this commit.`,
      `${didYouMean(stray, known)}Correct or remove the entry, or commit the component.`,
    );
  }
  for (const name of catalog.libraries) {
    const own = Object.hasOwn(options.components, name) ? options.components[name] : undefined;
    const [option] = Object.keys(own ?? {});
    if (option === undefined || own?.release === false) continue;
    throw new ReleaseError(
      'invalid-options',
      `In nx.json, "components.${name}.${option}" would do nothing: ${name} is a library, and no component.`,
      'Move its options to the binaries that use it, or give it a "build" command to release it.',
    );
  }
  if (catalog.components.length === 0) {
    throw new ReleaseError(
      'no-components',
      'This commit holds nothing to release.',
      'Commit a crate with a binary target, or name Nx projects in the "nxProjects" option.',
    );
  }
  if (names.length === 0) return releasable(catalog);
  return [...new Set(names)].map((name) => {
    const component = findComponent(catalog, name);
    if (component.options.release !== false) return component;
    throw notReleased(options, component);
  });
}
