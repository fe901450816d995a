import type { FileTree, TreeEntry } from '@orb/core';
import type { Folder } from '../read/folders';
import { type SourceScan, mayMention, scanSource } from './include-scan';
import { memo } from '../read/memo';
import { type OwnFiles, listOwnFiles } from './own-files';
import { byText, parentOf } from '../read/paths';

export interface CrateSources extends OwnFiles {
  /** The symlinks, and the sources that may lead outside `files`, in a fixed order. */
  readonly leads: readonly { path: string; scan: SourceScan | undefined }[];
}

/** What is known of sources by their content alone, and so holds at every revision. */
export class SourceIndex {
  private readonly scans = new Map<string, Promise<SourceScan>>();
  private readonly glances = new Map<string, Promise<SourceScan | undefined>>();
  private readonly crates = new Map<string, Promise<CrateSources>>();

  scan(tree: FileTree, entry: TreeEntry): Promise<SourceScan> {
    return memo(this.scans, entry.id, async () => scanSource((await tree.read(entry)).toString()));
  }

  crate(tree: FileTree, folder: Folder): Promise<CrateSources> {
    const key = `${folder.entry?.id} ${folder.path}`;
    return memo(this.crates, key, async () => {
      const own = await listOwnFiles(tree, folder.path);
      // A `mod` item leads to another own file, except next to a folder that is left out.
      const bordering = new Set([...own.skipped].map(parentOf));
      const paths: string[] = [];
      const scans: Promise<SourceScan | undefined>[] = [];
      const leads: CrateSources['leads'][number][] = [];
      own.files.forEach((entry, path) => {
        if (entry.kind === 'symlink') leads.push({ path, scan: undefined });
        else if (path.endsWith('.rs') && entry.kind !== 'submodule') {
          const borders = bordering.has(parentOf(path)) || bordering.has(path.slice(0, -3));
          paths.push(path);
          scans.push(borders ? this.scan(tree, entry) : this.glance(tree, entry));
        }
      });
      (await Promise.all(scans)).forEach((scan, index) => {
        if (scan) leads.push({ path: paths[index] ?? '', scan });
      });
      return { ...own, leads: leads.sort((a, b) => byText(a.path, b.path)) };
    });
  }

  /** A scan without the modules. */
  private glance(tree: FileTree, entry: TreeEntry): Promise<SourceScan | undefined> {
    return memo(this.glances, entry.id, () =>
      tree
        .read(entry)
        .then((bytes) =>
          mayMention(bytes) ? { ...scanSource(bytes.toString()), modules: [] } : undefined,
        ),
    );
  }
}
