import { changedAmong } from '@orb/core';
import { meaningFiles } from './meaning-files';
import { memo } from '../read/memo';
import { changedOwnFiles, listOwnFiles } from '../sources/own-files';
import { type CrateFiles, readCrateFiles } from '../sources/pulled-in';
import type { Source } from '../reach/reach';
import type { Revision } from '../manifests/revision';
import { SourceIndex } from '../sources/source-index';
import type { WorkspaceBuild } from '../settings/workspace-build';

export interface ChangedFiles {
  readonly own: readonly string[];
  readonly pulledIn: readonly string[];
}

/** The files of crates and how they differ, worked out once however many components ask. */
export class CrateContents {
  private readonly index = new SourceIndex();
  private readonly files = new WeakMap<WorkspaceBuild, Map<string, Promise<CrateFiles>>>();
  private readonly changes = new WeakMap<
    WorkspaceBuild,
    WeakMap<WorkspaceBuild, Map<string, Promise<ChangedFiles>>>
  >();

  filesOf(build: WorkspaceBuild, source: Source): Promise<CrateFiles> {
    const byDirectory = memo(this.files, build, () => new Map());
    return memo(byDirectory, source.directory, () =>
      readCrateFiles(build.revision.folders, this.index, source, build.directory),
    );
  }

  /**
   * The files of one crate that differ. Sources are scanned only at head: had they pulled in other
   * files at the base, one of them or a symlink would differ too.
   */
  changedFiles(
    base: WorkspaceBuild,
    head: WorkspaceBuild,
    before: Source,
    after: Source,
  ): Promise<ChangedFiles> {
    const byBase = memo(this.changes, head, () => new WeakMap());
    const byCrate = memo(byBase, base, () => new Map());
    return memo(byCrate, `${before.directory}\0${after.directory}`, async () => {
      const [own, { pulledIn, testOnly }, byMeaning] = await Promise.all([
        this.changedOwn(base.revision, head.revision, before, after),
        this.filesOf(head, after),
        meaningFiles(head),
      ]);
      return {
        own: own.filter((path) => !byMeaning.has(path) && !testOnly.has(path)),
        pulledIn: await changedAmong(base.revision.tree, head.revision.tree, pulledIn.keys()),
      };
    });
  }

  private async changedOwn(
    base: Revision,
    head: Revision,
    before: Source,
    after: Source,
  ): Promise<string[]> {
    const [old, now] = [before.folder, after.folder];
    if (before.directory === after.directory && old.path === now.path) {
      if (old.entry?.id === now.entry?.id || !after.crate) return [];
      return changedOwnFiles(base.tree, head.tree, now.path);
    }
    // A crate that moved is built anew: its paths are in panic messages and symbol hashes.
    const ends = await Promise.all([
      listOwnFiles(base.tree, old.path),
      listOwnFiles(head.tree, now.path),
    ]);
    const paths = ends.flatMap(({ files }) => [...files.keys()]);
    return paths.length > 0 ? paths : [old.path, now.path];
  }
}
