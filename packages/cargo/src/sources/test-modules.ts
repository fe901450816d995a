import { nameOf, parentOf, resolvePath } from '../read/paths';
import type { Mention } from './mention';
import type { CrateSources, SourceScan } from './source-index';

/** Cargo compiles these without any `mod` item. */
const TARGET = /(?:^|\/)(?:lib|main|build|src\/bin\/[^/]+)\.rs$/;

function moduleName(path: string): string {
  return nameOf(path) === 'mod.rs' ? nameOf(parentOf(path)) : nameOf(path).slice(0, -3);
}

/**
 * The own files that only `mod` items under `cfg(test)` lead to. One that an include or a `#[path]`
 * names as well is among them, and counts again as a file that is pulled in.
 */
export async function testModules(
  { glances }: CrateSources,
  scan: (path: string) => Promise<SourceScan>,
): Promise<Set<string>> {
  const found = new Set<string>();
  const filesOf = (mentions: readonly Mention[], file: string): string[] =>
    [parentOf(file), file.slice(0, -3)]
      .flatMap((start) => mentions.flatMap(({ path }) => resolvePath(start, path) ?? []))
      .filter((path) => glances.has(path) && !TARGET.test(path));

  async function addDeclared(file: string, isBuilt: boolean): Promise<void> {
    const source = await scan(file);
    const built = isBuilt ? filesOf(source.modules, file) : [];
    const fresh = filesOf(source.declared(), file).filter(
      (path) => !built.includes(path) && !found.has(path),
    );
    for (const path of fresh) found.add(path);
    const parents = fresh.filter((path) => glances.get(path)?.modules.length);
    await Promise.all(parents.map((path) => addDeclared(path, false)));
  }

  const all = [...glances];
  const declaring = all.filter(([, { hasTestModule }]) => hasTestModule);
  if (declaring.length === 0 || all.some(([, { modules }]) => modules.includes('$'))) return found;
  await Promise.all(declaring.map(([path]) => addDeclared(path, true)));

  // A binary may declare outright what the library declares only for its tests.
  const names = new Set([...found].map(moduleName));
  const rivals = all.filter(([, { modules }]) => modules.some((name) => names.has(name)));
  const built = await Promise.all(
    rivals.map(async ([file]) => [file, filesOf((await scan(file)).modules, file)] as const),
  );
  for (let size = -1; size !== found.size;) {
    size = found.size;
    for (const [file, modules] of built) {
      if (!found.has(file)) for (const path of modules) found.delete(path);
    }
  }
  return found;
}
