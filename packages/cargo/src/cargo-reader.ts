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
import { configuredTargets, readConfigs } from './settings/cargo-config';
import { compareCrates } from './compare/compare-crates';
import { comparePackages } from './compare/compare-packages';
import { compareSettings } from './compare/compare-settings';
import { Components } from './reach/components';
import { type Crate, describeCrate } from './manifests/crate';
import { CrateContents } from './inputs/crate-contents';
import { readInputs } from './inputs/crate-inputs';
import { namedFiles } from './inputs/named-files';
import { type Pitfalls, findPitfalls } from './inputs/pitfalls';
import { findNestedWorkspaces } from './manifests/nested-workspaces';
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
    return configuredTargets(await readConfigs(this.at(tree).revision, workspaceDirectory));
  }

  /** The folders of the crates that it reaches, and all that counts outside them. */
  async inputRoots(tree: FileTree, name: string, choice: BuildChoice): Promise<string[]> {
    const reach = await this.at(tree).reach(name, choice);
    if (!reach) return [];
    const steps = [...reach.crates.values()];
    const [named, ...files] = await Promise.all([
      namedFiles(reach, choice),
      ...steps.map((step) => this.contents.filesOf(reach.build, step)),
    ]);
    const outside = [named, ...files.map(({ pulledIn }) => pulledIn)];
    return [
      ...steps.map(({ folder }) => folder.path),
      ...outside.flatMap((one) => [...one.keys()]),
    ];
  }

  /** What in its crates may make a release other than its author expects. */
  async pitfalls(tree: FileTree, name: string, choice: BuildChoice): Promise<Pitfalls | undefined> {
    const reach = await this.at(tree).reach(name, choice);
    return reach && findPitfalls(this.contents, reach);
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
    const ignoresLockfile =
      options.globs?.ignore.length && globMatcher(options.globs).ignored(after.build.lockPath);
    const crates = await compareCrates(this.contents, before, after, options);
    const settings = compareSettings(before, after, options);
    const rewired = settings.length > 0 || crates.some(({ kind }) => kind !== 'files');
    const packages = ignoresLockfile ? [] : comparePackages(before, after, options, rewired);
    return [...crates, ...packages, ...settings];
  }

  private at(tree: FileTree): Components {
    return memo(
      this.revisions,
      tree,
      () => new Components(new Revision(tree, this.parsed), this.options),
    );
  }
}
