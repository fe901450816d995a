import { type FileTree, type InputRules, type Reason, withGlobs } from '@orb/core';
import { type RuleOptions, compareReaches } from './compare/compare';
import { CrateContents } from './inputs/crate-contents';
import { readInputs } from './inputs/crate-inputs';
import { namedFiles } from './inputs/named-files';
import { type Pitfalls, findPitfalls } from './inputs/pitfalls';
import { type Crate, describeCrate } from './manifests/crate';
import { findNestedWorkspaces } from './manifests/nested-workspaces';
import { ParsedFiles, Revision } from './manifests/revision';
import type { WorkspaceOptions } from './manifests/workspaces';
import { Components } from './reach/components';
import { BrokenFile, onlyBroken } from './read/broken-file';
import { memo } from './read/memo';
import { type BuildChoice, defaultProfileOf, packsDebugInfo } from './settings/build-settings';
import { configuredTargets } from './settings/cargo-config';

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
    const [root, configs] = await this.at(tree).settingFiles(workspaceDirectory);
    return defaultProfileOf(root ? [root, ...configs] : configs);
  }

  async packsDebugInfo(
    tree: FileTree,
    workspaceDirectory: string,
    profile: string,
  ): Promise<boolean> {
    const [root, configs] = await this.at(tree).settingFiles(workspaceDirectory);
    return root !== undefined && packsDebugInfo(root, configs, profile);
  }

  /** The inputs of `cargo build -p <name>`. */
  rules(name: string, options: RuleOptions = {}): InputRules {
    const rules: InputRules = {
      at: async (tree) => {
        const reach = await this.at(tree).reach(name, options);
        return reach && readInputs(this.contents, reach, options);
      },
      compare: (base, head) => this.compare(name, options, this.at(base), this.at(head)),
    };
    return options.globs ? withGlobs(name, rules, options.globs) : rules;
  }

  /** The locked packages that a crate is built from, each as `name version`. */
  async externalPackages(
    tree: FileTree,
    name: string,
    choice: BuildChoice = {},
  ): Promise<string[]> {
    const reach = await this.at(tree).reach(name, choice);
    return (reach?.packages ?? []).map(({ locked }) => `${locked.name} ${locked.version}`);
  }

  async configuredTargets(tree: FileTree, workspaceDirectory: string): Promise<string[]> {
    const [, configs] = await this.at(tree).settingFiles(workspaceDirectory);
    return configuredTargets(configs);
  }

  /** The files and folders, tracked or not, that its sources and its configuration name. */
  async namedPaths(tree: FileTree, name: string, choice: BuildChoice): Promise<string[]> {
    const reach = await this.at(tree).reach(name, choice);
    if (!reach) return [];
    const ofCrates = [...reach.crates.values()].map(
      async (step) => (await this.contents.filesOf(reach.build, step)).pulledIn,
    );
    const named = await Promise.all([namedFiles(reach, choice), ...ofCrates]);
    return named.flatMap((paths) => [...paths.keys()]);
  }

  /** The folders of the crates that it reaches, and all that counts outside them. */
  async inputRoots(tree: FileTree, name: string, choice: BuildChoice): Promise<string[]> {
    const reach = await this.at(tree).reach(name, choice);
    const folders = [...(reach?.crates.values() ?? [])].map(({ folder }) => folder.path);
    return [...folders, ...(await this.namedPaths(tree, name, choice))];
  }

  /** What in its crates may make a release other than its author expects. */
  async pitfalls(tree: FileTree, name: string, choice: BuildChoice): Promise<Pitfalls | undefined> {
    const reach = await this.at(tree).reach(name, choice);
    return reach && findPitfalls(reach);
  }

  /** The folders of workspaces with binaries that lie inside those that are read. */
  async nestedWorkspaces(tree: FileTree): Promise<string[]> {
    if (this.options.workspaces) return [];
    const components = this.at(tree);
    return findNestedWorkspaces(components.revision, [...(await components.members()).values()]);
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
      head.reach(name, options),
      base.formerReach(component, options).catch(onlyBroken),
    ]);
    if (!after || base === head) return [];
    if (!before) return [{ kind: 'added' }];
    if (before instanceof BrokenFile) {
      return [{ kind: 'unknown', chain: [name], detail: `at the baseline, ${before.message}` }];
    }
    return compareReaches(this.contents, before, after, options);
  }

  private at(tree: FileTree): Components {
    return memo(
      this.revisions,
      tree,
      () => new Components(new Revision(tree, this.parsed), this.options),
    );
  }
}
