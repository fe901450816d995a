import {
  type FileTree,
  type InputRules,
  type PathVerdict,
  type Reason,
  decodeText,
  foldersAbove,
  joinPath,
} from '@orb/core';
import type { AttributesFile } from './attribute-rules';
import type { ExtraInputs } from './extra-inputs';

const NAME = '.gitattributes';
const VERDICT: PathVerdict = {
  counts: 'meaning',
  why: 'it counts where it changes the bytes that git checks out for an input',
};

/** Every folder above one of `paths`, each before those in it. */
function foldersAboveAll(paths: readonly string[]): string[] {
  return [...new Set(['', ...paths.flatMap((path) => foldersAbove(path).reverse())])];
}

async function filesIn(tree: FileTree, folders: readonly string[]): Promise<AttributesFile[]> {
  const files = folders.map(async (folder) => {
    const entry = (await tree.list(folder)).get(NAME);
    if (entry?.kind !== 'file' && entry?.kind !== 'executable') return [];
    return [{ folder, text: decodeText(await tree.read(entry)) }];
  });
  return (await Promise.all(files)).flat();
}

async function changedFile(
  base: FileTree,
  head: FileTree,
  folders: readonly string[],
): Promise<string | undefined> {
  const [before, after] = await Promise.all(
    [base, head].map((tree) => Promise.all(folders.map((folder) => tree.list(folder)))),
  );
  const folder = folders.find(
    (_, at) => before?.[at]?.get(NAME)?.id !== after?.[at]?.get(NAME)?.id,
  );
  return folder === undefined ? undefined : joinPath(folder, NAME);
}

/**
 * The `.gitattributes` files above a component's inputs. `roots` are paths that hold all of those;
 * a `.gitattributes` below them is an input like any other file.
 */
export function gitAttributes(
  name: string,
  rules: InputRules,
  roots: (tree: FileTree) => Promise<readonly string[]>,
): ExtraInputs {
  return {
    async at(tree) {
      const folders = foldersAboveAll(await roots(tree));
      return new Map(folders.map((folder) => [joinPath(folder, NAME), VERDICT]));
    },
    async compare(base, head, found): Promise<Reason[]> {
      // Telling takes every input's name, and some of their bytes.
      if (found.length > 0) return [];
      const file = await changedFile(base, head, foldersAboveAll(await roots(head)));
      const listing = file === undefined ? undefined : await (await rules.at(head))?.list();
      if (file === undefined || !listing) return [];
      const { differingAttribute, readAttributes } = await import('./attribute-rules');
      const paths = listing.files.filter(({ counts }) => counts === 'yes').map(({ path }) => path);
      const folders = foldersAboveAll(paths);
      const old = readAttributes(await filesIn(base, folders));
      const now = readAttributes(await filesIn(head, folders));
      for (const path of paths) {
        const entry = await head.entry(path);
        if (entry?.kind !== 'file' && entry?.kind !== 'executable') continue;
        const read = async (): Promise<string> => (await head.read(entry)).toString('latin1');
        const attribute = await differingAttribute(old(path), now(path), read);
        if (!attribute) continue;
        return [{ kind: 'build-setting', chain: [name], file, setting: `${attribute} of ${path}` }];
      }
      return [];
    },
  };
}
