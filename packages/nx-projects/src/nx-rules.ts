import type { FileTree, InputRules, PathVerdict } from '@orb/core';
import { CATALOG_FILES } from './catalogs';
import { comparePackages, listPackages } from './external-packages';
import { foreignLockfiles, namesNearTop } from './foreign-lockfiles';
import { LOCKFILE_NAMES } from './lockfiles/read-lockfile';
import type { Source } from './sources';
import type { WorkspaceModel } from './workspace-model';
import { compareSettings, settingsFileNames } from './workspace-settings';

/** With the project that a path counts for, where its bytes do. */
type Judge = (path: string) => PathVerdict & { readonly source?: Source };

/** These say how a project is built, whatever its inputs list. */
const CONFIGURATION = ['project.json', 'package.json'];

const NO_FILES: FileTree = {
  list: async () => new Map(),
  entry: async () => undefined,
  read: async () => Buffer.alloc(0),
};

/** The submodule that `directory` is or lies in. Only its commit is in this repository's trees. */
async function enclosingSubmodule(tree: FileTree, directory: string): Promise<string | undefined> {
  const segments = directory.split('/');
  for (let depth = 1; depth <= segments.length; depth++) {
    const path = segments.slice(0, depth).join('/');
    if ((await tree.entry(path))?.kind === 'submodule') return path;
  }
  return undefined;
}

async function exists(tree: FileTree, directory: string): Promise<boolean> {
  if ((await tree.list(directory)).size > 0) return true;
  return (await enclosingSubmodule(tree, directory)) !== undefined;
}

/** Files outside a project that no named input has to list, each with a project it counts for. */
async function implicitFiles(
  tree: FileTree,
  sources: readonly Source[],
): Promise<Map<string, Source>> {
  const files = new Map<string, Source>();
  for (const source of sources) {
    const { directory } = source;
    const submodule = await enclosingSubmodule(tree, directory);
    const paths = submodule
      ? [submodule]
      : foreignLockfiles(directory, await namesNearTop(tree, directory));
    for (const path of paths) if (!files.has(path)) files.set(path, source);
  }
  return files;
}

function selectsOwn({ folder, selections }: Source, local: string): boolean {
  const path = local.slice(folder.length).replace(/^\//, '');
  return CONFIGURATION.includes(path) || selections.some((selection) => selection.own(path));
}

function judgeFor(
  workspace: WorkspaceModel,
  sources: readonly Source[],
  implicit: ReadonlyMap<string, Source>,
  settings: readonly string[],
): Judge {
  const byName = new Map(sources.map((source) => [source.name, source]));
  return (path) => {
    const user = implicit.get(path);
    if (user)
      return { counts: 'yes', why: `it pins what ${user.name} is built from`, source: user };
    const local = workspace.localOf(path);
    if (local === undefined) return { counts: 'no', why: 'it is outside the Nx workspace' };
    const isLockfile = LOCKFILE_NAMES.includes(local);
    const isSettings = settings.includes(local);
    const owner = workspace.ownerOf(local);
    // A project at the root owns these too, but they are there for all.
    const isCommon = (isLockfile || isSettings) && !local.includes('/') && local !== 'package.json';
    const source = owner === undefined || isCommon ? undefined : byName.get(owner);
    if (source && selectsOwn(source, local)) {
      return { counts: 'yes', why: `it is a file of ${source.name}`, source };
    }
    const sharer = sources.find(({ selections }) => selections.some(({ shared }) => shared(local)));
    if (sharer) {
      return {
        counts: 'yes',
        why: `it is among the build inputs of ${sharer.name}`,
        source: sharer,
      };
    }
    if (isLockfile || CATALOG_FILES.includes(local))
      return { counts: 'meaning', why: 'the packages that it reaches count' };
    if (isSettings) return { counts: 'meaning', why: 'the settings that its build uses count' };
    if (source) return { counts: 'no', why: `the build inputs of ${owner} leave it out` };
    if (owner === undefined) return { counts: 'no', why: 'it belongs to no project' };
    return { counts: 'no', why: `it belongs to ${owner}, which is not a dependency` };
  };
}

/** The inputs of one Nx project. The graph is today's; files and lockfiles are each revision's. */
export function nxRules(workspace: WorkspaceModel, sources: readonly Source[]): InputRules {
  const directory = sources[0]?.directory ?? workspace.root;
  const survey = async (tree: FileTree): Promise<{ judge: Judge; implicit: string[] }> => {
    const implicit = await implicitFiles(tree, sources);
    const judge = judgeFor(
      workspace,
      sources,
      implicit,
      await settingsFileNames(workspace, tree, sources),
    );
    return { judge, implicit: [...implicit.keys()] };
  };
  /** The paths that differ, in the workspace or among the implicit files above it. */
  const differing = async (
    base: FileTree,
    head: FileTree,
    implicit: readonly string[],
  ): Promise<string[]> => {
    const paths = new Set(await workspace.changed(base, head));
    for (const path of implicit) {
      if ((await base.entry(path))?.id !== (await head.entry(path))?.id) paths.add(path);
    }
    return [...paths].sort();
  };

  return {
    async at(tree) {
      if (!(await exists(tree, directory))) return undefined;
      const { judge, implicit } = await survey(tree);
      const explain = (path: string): PathVerdict => {
        const { counts, why } = judge(path);
        return { counts, why };
      };
      const list = async () => ({
        sources: sources.map(({ name, directory, chain }) => ({ name, directory, chain })),
        files: (await differing(NO_FILES, tree, implicit))
          .map((path) => ({ path, ...explain(path) }))
          .filter(({ counts }) => counts !== 'no'),
        packages: await listPackages(workspace, tree, sources),
      });
      return { explain, list };
    },

    async compare(base, head) {
      if (!(await exists(base, directory))) return [{ kind: 'added' }];
      const { judge, implicit } = await survey(head);
      const changed = new Map<Source | undefined, string[]>(sources.map((source) => [source, []]));
      for (const path of await differing(base, head, implicit)) {
        changed.get(judge(path).source)?.push(path);
      }
      const files = sources
        .map((source) => ({
          kind: 'files' as const,
          chain: source.chain,
          files: changed.get(source) ?? [],
        }))
        .filter((reason) => reason.files.length > 0);
      return [
        ...files,
        ...(await compareSettings(workspace, base, head, sources)),
        ...(await comparePackages(workspace, base, head, sources)),
      ];
    },
  };
}
