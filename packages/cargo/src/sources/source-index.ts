import type { FileTree, TreeEntry } from '@orb/core';
import type { Folder } from '../read/folders';
import { memo } from '../read/memo';
import { type IncludeScan, mayMention, scanIncludes } from './include-scan';
import { macroLiterals, scriptLiterals } from './literal-scan';
import type { Mention } from './mention';
import { type OwnFiles, listOwnFiles } from './own-files';
import { rustTokens } from './rust-tokens';
import { withoutTests } from './test-code';

/** The paths that one source names in the code that a release build compiles. */
export interface SourceScan extends IncludeScan {
  /** The files that its `mod` items could stand for, those under `cfg(test)` too. */
  declared(): readonly Mention[];
  /** What it names besides, if it is part of a build script. */
  asScript(): readonly Mention[];
}

/** What a few regular expressions tell of a source. It spares most files the scan. */
export interface Glance {
  readonly mayInclude: boolean;
  /** The first segment of each string that could be a path. */
  readonly starts: readonly string[];
  /** The names in its `mod name;` items. `$` is one that a macro is given. */
  readonly modules: readonly string[];
  readonly hasTestModule: boolean;
}

export interface CrateSources extends OwnFiles {
  /** Of every own file that is Rust. */
  readonly glances: ReadonlyMap<string, Glance>;
}

const PATH_START = /"(?:\$\w+|\$?\{\w*\})?(?:\.?\/)*([^\s"/\\]+)(?=["/])/g;
const MODULE = /\bmod\s+(?:r#)?(\$|\w+(?=\s*;))/g;
const TEST_MODULE = /\bcfg\s*\([^\]]{0,200}\btest\b[^;{}]{0,400}\bmod\s+\w+\s*;/;

function captures(pattern: RegExp, source: string): string[] {
  const found: string[] = [];
  for (let match = pattern.exec(source); match; match = pattern.exec(source)) {
    found.push(match[1] ?? '');
  }
  return found;
}

function glanceAt(source: string): Glance {
  const modules = captures(MODULE, source);
  return {
    mayInclude: mayMention(source),
    starts: captures(PATH_START, source),
    modules,
    hasTestModule: modules.length > 0 && TEST_MODULE.test(source),
  };
}

export function scanSource(source: string): SourceScan {
  const all = rustTokens(source);
  const built = withoutTests(all);
  const { mentions, modules } = scanIncludes(built);
  return {
    mentions: [...mentions, ...macroLiterals(built)],
    modules,
    declared() {
      const withTests = scanIncludes(all);
      return [...withTests.modules, ...withTests.mentions.filter(({ isSource }) => isSource)];
    },
    asScript: () => scriptLiterals(built),
  };
}

/** What is known of sources by their content alone, and so holds at every revision. */
export class SourceIndex {
  private readonly scans = new Map<string, Promise<SourceScan>>();
  private readonly glances = new Map<string, Promise<Glance>>();
  private readonly crates = new Map<string, Promise<CrateSources>>();

  scan(tree: FileTree, entry: TreeEntry): Promise<SourceScan> {
    return memo(this.scans, entry.id, async () => scanSource((await tree.read(entry)).toString()));
  }

  crate(tree: FileTree, folder: Folder): Promise<CrateSources> {
    return memo(this.crates, `${folder.entry?.id} ${folder.path}`, async () => {
      const own = await listOwnFiles(tree, folder.path);
      const sources = [...own.files].filter(
        ([path, { kind }]) => path.endsWith('.rs') && kind !== 'symlink' && kind !== 'submodule',
      );
      const glances = await Promise.all(sources.map(([, entry]) => this.glance(tree, entry)));
      return {
        ...own,
        glances: new Map(sources.map(([path], index) => [path, glances[index] as Glance])),
      };
    });
  }

  private glance(tree: FileTree, entry: TreeEntry): Promise<Glance> {
    return memo(this.glances, entry.id, () =>
      tree.read(entry).then((bytes) => glanceAt(bytes.toString())),
    );
  }
}
