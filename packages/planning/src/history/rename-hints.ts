import {
  type Catalog,
  type Component,
  type FileTree,
  ReleaseError,
  changedPaths,
  comparePlaced,
  didYouMean,
  highest,
  isStable,
  joinPath,
} from '@orb/core';
import type { Clone, PlacedRef, ReleaseHistory } from '@orb/workspace';

const MANIFESTS = { cargo: ['Cargo.toml'], nx: ['project.json', 'package.json'] };
const NAME = /(?:^\s*(?:package\.)?name\s*=|"name"\s*:)\s*["']([^"'\n]+)["']/m;

/** A glance, which is enough for a hint and costs no parsing of an old workspace. */
async function nameIn(tree: FileTree, manifest: string): Promise<string | undefined> {
  const entry = await tree.entry(manifest);
  if (entry?.kind !== 'file') return undefined;
  return NAME.exec((await tree.read(entry)).toString())?.[1];
}

/** Halves the history until it finds where a file appears: `newer` has it, and `older` does not. */
async function arrivalOf(
  treeAt: (position: number) => FileTree,
  path: string,
  [newer, older]: [number, number],
): Promise<number> {
  while (older - newer > 1) {
    const middle = (newer + older) >> 1;
    if (await treeAt(middle).entry(path)) newer = middle;
    else older = middle;
  }
  return newer;
}

/**
 * The name that a manifest had at `oldest`, a place in HEAD's history. Its folder may have moved,
 * which shows as a commit that adds one manifest and removes another.
 */
async function namesBefore(
  treeAt: (position: number) => FileTree,
  manifest: string,
  [from, oldest]: [number, number],
): Promise<string[]> {
  const name = await nameIn(treeAt(oldest), manifest);
  if (name !== undefined) return [name];
  if (oldest <= from) return [];
  const arrival = await arrivalOf(treeAt, manifest, [from, oldest]);
  const [before, after] = [treeAt(arrival + 1), treeAt(arrival)];
  const file = manifest.slice(manifest.lastIndexOf('/') + 1);
  const names: string[] = [];
  for (const path of await changedPaths(before, after)) {
    if (!`/${path}`.endsWith(`/${file}`) || (await after.entry(path))) continue;
    names.push(...(await namesBefore(treeAt, path, [arrival + 1, oldest])));
  }
  return names;
}

/** The last release of a name that is gone, where the component seems to have borne that name. */
async function earlierRelease(
  { trees }: Clone,
  { commits }: ReleaseHistory,
  component: Component,
  departed: readonly PlacedRef[],
): Promise<PlacedRef | undefined> {
  const treeAt = (position: number): FileTree => trees.at(commits[position] ?? '');
  for (const file of MANIFESTS[component.kind]) {
    const manifest = joinPath(component.directory, file);
    if (!(await treeAt(0).entry(manifest))) continue;
    for (const last of departed) {
      const names = await namesBefore(treeAt, manifest, [0, last.position ?? 0]);
      if (names.includes(last.component) && !names.includes(component.name)) return last;
    }
  }
  return undefined;
}

/** Two components that shared a name's tags would take each other's releases for their own. */
export function checkFormerNames(catalog: Catalog, { name, options }: Component): void {
  const taken = catalog.components.find(
    (other) => other.options.release !== false && options.formerNames?.includes(other.name),
  );
  if (!taken) return;
  throw new ReleaseError(
    'invalid-options',
    `In nx.json, the "formerNames" of ${name} hold "${taken.name}", which is still a component.`,
    `Remove it there. Once ${name} has a release of its own, its versions carry on from that.`,
  );
}

/** Says where a component that is due would start afresh although it has been released before. */
export async function renameWarnings(
  clone: Clone,
  history: ReleaseHistory,
  catalog: Catalog,
  due: readonly Component[],
): Promise<string[]> {
  const accounted = new Set(
    catalog.components.flatMap(({ name, options }) => [name, ...(options.formerNames ?? [])]),
  );
  const gone = history.components.filter((name) => !accounted.has(name));
  const departed = gone.flatMap((name) => {
    const contained = history.tagsOf(name).filter(({ position }) => position !== undefined);
    return highest(contained, comparePlaced) ?? [];
  });

  const warnings = due.map(async (component) => {
    const {
      name,
      options: { formerNames = [] },
    } = component;
    const unknown = formerNames
      .filter((former) => history.tagsOf(former).length === 0)
      .map((former) =>
        `The "formerNames" of ${name} hold "${former}", which has no release. ${didYouMean(former, gone)}`.trim(),
      );
    // A prerelease under the new name does not carry the stable versions on.
    const own = [name, ...formerNames].flatMap((one) => history.tagsOf(one));
    const lost = departed.filter(({ version }) => own.length === 0 || isStable(version));
    if (lost.length === 0 || own.some(({ version }) => isStable(version))) return unknown;
    const last = await earlierRelease(clone, history, component, lost);
    if (!last) return unknown;
    return [
      ...unknown,
      `${name} starts afresh, but seems to be ${last.component} renamed, whose last release is ${last.name}. To carry its versions on, set "components": { "${name}": { "formerNames": ["${last.component}"] } } in nx.json.`,
    ];
  });
  return (await Promise.all(warnings)).flat();
}
