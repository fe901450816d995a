import { type FileTree, changedAmong } from '@orb/core';
import type { Source } from '../reach/reach';
import { memo } from '../read/memo';
import type { WorkspaceBuild } from '../settings/workspace-build';
import { changedOwnFiles, listOwnFiles } from '../sources/own-files';
import { type CrateFiles, readCrateFiles } from '../sources/pulled-in';
import { SourceIndex } from '../sources/source-index';
import { meaningFiles } from './meaning-files';

type ByEnds = WeakMap<WorkspaceBuild, WeakMap<WorkspaceBuild, Map<string, Promise<string[]>>>>;

function between(
  known: ByEnds,
  base: WorkspaceBuild,
  head: WorkspaceBuild,
): Map<string, Promise<string[]>> {
  const byBase = memo(known, head, () => new WeakMap());
  return memo(byBase, base, () => new Map());
}

async function changedIn(
  base: FileTree,
  head: FileTree,
  before: Source,
  after: Source,
): Promise<string[]> {
  const [old, now] = [before.folder, after.folder];
  if (before.directory === after.directory && old.path === now.path) {
    if (old.entry?.id === now.entry?.id || !after.crate) return [];
    return changedOwnFiles(base, head, now.path);
  }
  // A crate that moved is built anew: its paths are in panic messages and symbol hashes.
  const ends = await Promise.all([listOwnFiles(base, old.path), listOwnFiles(head, now.path)]);
  const paths = ends.flatMap(({ files }) => [...files.keys()]);
  return paths.length > 0 ? paths : [old.path, now.path];
}

/** The files of crates and how they differ, worked out once however many components ask. */
export class CrateContents {
  private readonly index = new SourceIndex();
  private readonly files = new WeakMap<WorkspaceBuild, Map<string, Promise<CrateFiles>>>();
  private readonly ownChanges: ByEnds = new WeakMap();
  private readonly pulledChanges: ByEnds = new WeakMap();

  filesOf(build: WorkspaceBuild, source: Source): Promise<CrateFiles> {
    const byDirectory = memo(this.files, build, () => new Map());
    return memo(byDirectory, source.directory, () =>
      readCrateFiles(build.revision.folders, this.index, source, build.directory),
    );
  }

  /** The files in one crate's folder that differ. It reads no source. */
  changedOwn(
    base: WorkspaceBuild,
    head: WorkspaceBuild,
    before: Source,
    after: Source,
  ): Promise<string[]> {
    const key = `${before.directory}\0${after.directory}`;
    return memo(between(this.ownChanges, base, head), key, async () => {
      const paths = await changedIn(base.revision.tree, head.revision.tree, before, after);
      const byMeaning = await meaningFiles(head);
      return paths.filter((path) => !byMeaning.has(path));
    });
  }

  /**
   * Sources are scanned only at head: had they pulled in other files at the base, one of them or a
   * symlink would differ too.
   */
  changedPulledIn(base: WorkspaceBuild, head: WorkspaceBuild, source: Source): Promise<string[]> {
    return memo(between(this.pulledChanges, base, head), source.directory, async () => {
      const { pulledIn } = await this.filesOf(head, source);
      return changedAmong(base.revision.tree, head.revision.tree, pulledIn.keys());
    });
  }
}
