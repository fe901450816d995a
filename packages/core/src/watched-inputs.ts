import type { BuildFacts } from './build-facts';
import { type FileTree, changedPaths, foldersAbove, joinPath } from './file-tree';
import { withFiles } from './input-globs';
import type { InputRules, Inputs, PathVerdict } from './inputs';

/** What the build of one release was seen to use. */
export interface Watched extends Pick<BuildFacts, 'read' | 'listed'> {
  readonly tag: string;
}

/** The entry of `folder` that `path` is, or lies under. */
function entryOf(folder: string, path: string): string | undefined {
  const prefix = joinPath(folder, '');
  return path.startsWith(prefix) ? prefix + path.slice(prefix.length).split('/', 1)[0] : undefined;
}

/**
 * Adds to a component's rules the files and whole folders that its last build read, by their content,
 * and the folders that it listed, by their names. `ignored` is the user's word, which wins.
 */
export function withWatched(
  name: string,
  rules: InputRules,
  { tag, read, listed }: Watched,
  ignored: (path: string) => boolean,
): InputRules {
  if (read.length + listed.length === 0) return rules;
  const whole = new Set(read);
  const wasRead = (path: string): boolean =>
    [path, ...foldersAbove(path)].some((start) => whole.has(start));
  // A submodule or a symlink on the way is all that a tree shows of what lies behind it.
  const onTheWay = new Set([
    ...listed,
    ...[...read, ...listed].flatMap(foldersAbove).filter(Boolean),
  ]);

  async function changesAListing(path: string, base: FileTree, head: FileTree): Promise<boolean> {
    for (const entry of listed.flatMap((folder) => entryOf(folder, path) ?? [])) {
      const [before, after] = await Promise.all([base.entry(entry), head.entry(entry)]);
      if (before?.kind !== after?.kind) return true;
    }
    return false;
  }

  function extend(inputs: Inputs): Inputs {
    const explain = (path: string): PathVerdict => {
      const planned = inputs.explain(path);
      if (planned.counts === 'yes' || ignored(path)) return planned;
      if (wasRead(path) || (onTheWay.has(path) && !listed.includes(path)))
        return { counts: 'yes', known: 'build', why: `the build of ${tag} read it` };
      const folder = listed.findLast((folder) => folder === path || entryOf(folder, path) === path);
      if (folder === undefined || planned.counts !== 'no') return planned;
      const why = `the build of ${tag} listed ${folder || 'the root folder'}, so a name that comes or goes there counts`;
      return { counts: 'meaning', known: 'build', why };
    };
    return {
      ...inputs,
      explain,
      async list() {
        const own = await inputs.list();
        const paths = [
          ...new Set([...own.files.map(({ path }) => path), ...read, ...listed]),
        ].sort();
        const files = paths.map((path) => ({ path, ...explain(path) }));
        return { ...own, files: files.filter(({ counts }) => counts !== 'no') };
      },
    };
  }

  return {
    ...rules,
    async at(tree) {
      const inputs = await rules.at(tree);
      return inputs && extend(inputs);
    },
    async compare(base, head) {
      const [own, changed] = await Promise.all([
        rules.compare(base, head),
        changedPaths(base, head),
      ]);
      if (own.some(({ kind }) => kind === 'added')) return own;
      const paths: string[] = [];
      for (const path of changed.filter((path) => !ignored(path))) {
        if (wasRead(path) || onTheWay.has(path) || (await changesAListing(path, base, head)))
          paths.push(path);
      }
      return withFiles(name, own, paths);
    },
  };
}
