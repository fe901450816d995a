import {
  type FileTree,
  type InputGlobs,
  type InputRules,
  type Reason,
  globMatcher,
  withGlobs,
} from '@orb/core';
import { BrokenFile, onlyBroken } from './read/broken-file';
import { type BuildChoice, defaultProfileOf } from './settings/build-settings';
import { readConfigs } from './settings/cargo-config';
import { compareCrates } from './compare/compare-crates';
import { comparePackages } from './compare/compare-packages';
import { compareSettings } from './compare/compare-settings';
import { Components } from './reach/components';
import { type Crate, describeCrate } from './manifests/crate';
import { CrateContents } from './inputs/crate-contents';
import { readInputs } from './inputs/crate-inputs';
import { memo } from './read/memo';
import { ParsedFiles, Revision } from './manifests/revision';
import type { WorkspaceOptions } from './manifests/workspaces';

export interface RuleOptions extends BuildChoice {
  readonly globs?: InputGlobs | undefined;
}

/** Reads the Cargo workspaces of one repository at any revision, and remembers what it has read. */
export class CargoReader {
  private readonly parsed = new ParsedFiles();
  private readonly contents = new CrateContents();
  private readonly revisions = new WeakMap<FileTree, Components>();

  constructor(private readonly options: WorkspaceOptions) {}

  /** The members of every workspace, by name. It reads no lockfile and no source. */
  async crates(tree: FileTree): Promise<Crate[]> {
    const components = this.at(tree);
    const { folders } = components.revision;
    const members = [...(await components.members()).values()];
    return Promise.all(members.map((member) => describeCrate(folders, member)));
  }

  async defaultProfile(tree: FileTree, workspaceDirectory: string): Promise<string> {
    const { revision } = this.at(tree);
    const [root, configs] = await Promise.all([
      revision.manifest(workspaceDirectory),
      readConfigs(revision, workspaceDirectory),
    ]);
    return defaultProfileOf(root ? [root, ...configs] : configs);
  }

  /** The inputs of `cargo build -p <name>`. */
  rules(name: string, options: RuleOptions = {}): InputRules {
    const rules: InputRules = {
      at: async (tree) => {
        const reach = await this.at(tree).reach(name);
        return reach && readInputs(this.contents, reach);
      },
      compare: (base, head) => this.compare(name, options, this.at(base), this.at(head)),
    };
    return options.globs ? withGlobs(name, rules, options.globs) : rules;
  }

  private async compare(
    name: string,
    options: RuleOptions,
    base: Components,
    head: Components,
  ): Promise<Reason[]> {
    const component = (await head.members()).get(name);
    if (!component) return [];
    const [after, before] = await Promise.all([
      head.reach(name),
      base.formerReach(component).catch(onlyBroken),
    ]);
    if (!after || base === head) return [];
    if (!before) return [{ kind: 'added' }];
    if (before instanceof BrokenFile) {
      return [{ kind: 'unknown', chain: [name], detail: `at the baseline, ${before.message}` }];
    }
    const ignoresLockfile =
      options.globs?.ignore.length && globMatcher(options.globs).ignored(after.build.lockPath);
    return [
      ...(await compareCrates(this.contents, before, after)),
      ...(ignoresLockfile ? [] : comparePackages(before, after, options)),
      ...compareSettings(before, after, options),
    ];
  }

  private at(tree: FileTree): Components {
    return memo(
      this.revisions,
      tree,
      () => new Components(new Revision(tree, this.parsed), this.options),
    );
  }
}
