import { type FileTree, type InputGlobs, type InputRules, changedAt } from '@orb/core';
import { type Crate, describeCrate } from './crate';
import { memo } from './memo';
import { ParsedFiles, Revision } from './revision';
import { asTable } from './toml';
import { type WorkspaceOptions, readWorkspaces } from './workspaces';

export interface RuleOptions {
  readonly globs?: InputGlobs | undefined;
  readonly profile?: string | undefined;
  readonly ownBuild?: boolean | undefined;
}

export class CargoReader {
  private readonly parsed = new ParsedFiles();
  private readonly revisions = new WeakMap<FileTree, Revision>();

  constructor(private readonly options: WorkspaceOptions) {}

  async crates(tree: FileTree): Promise<Crate[]> {
    const revision = this.revision(tree);
    const { packages, broken } = await readWorkspaces(revision, this.options);
    if (broken[0]) throw broken[0];
    return Promise.all(packages.map((crate) => describeCrate(revision.folders, crate)));
  }

  async defaultProfile(tree: FileTree, workspaceDirectory: string): Promise<string> {
    const root = await this.revision(tree).manifest(workspaceDirectory);
    return asTable(root?.data.profile).artifact ? 'artifact' : 'release';
  }

  rules(name: string, _options: RuleOptions = {}): InputRules {
    return {
      at: async () => ({
        explain: () => ({ counts: 'yes', why: 'it is in the repository' }),
        list: async () => ({ sources: [], files: [], packages: [] }),
      }),
      compare: async (base, head) => {
        const files = await changedAt(base, head, '');
        return files.length > 0 ? [{ kind: 'files', chain: [name], files }] : [];
      },
    };
  }

  private revision(tree: FileTree): Revision {
    return memo(this.revisions, tree, () => new Revision(tree, this.parsed));
  }
}
