import { type Members, isListed } from '../manifests/members';
import type { Package } from '../manifests/package';
import type { Revision } from '../manifests/revision';
import { type WorkspaceOptions, readWorkspaces } from '../manifests/workspaces';
import { memo } from '../read/memo';
import type { TomlFile } from '../read/toml';
import type { BuildChoice } from '../settings/build-settings';
import { readConfigs } from '../settings/cargo-config';
import {
  type WorkspaceBuild,
  readWorkspaceBuild,
  soundLockfile,
} from '../settings/workspace-build';
import { enabledDependencies } from './enabled-dependencies';
import { type Reach, walkReach } from './reach';

/** Finds crates by name at one revision, and what each is built from. */
export class Components {
  private all: Promise<Members> | undefined;
  private byName: Promise<ReadonlyMap<string, Package>> | undefined;
  private readonly settings = new Map<string, Promise<[TomlFile | undefined, TomlFile[]]>>();
  private readonly builds = new Map<TomlFile, Promise<WorkspaceBuild>>();
  private readonly reaches = new Map<string, Promise<Reach>>();

  constructor(
    readonly revision: Revision,
    private readonly options: WorkspaceOptions,
  ) {}

  /** Like Cargo, this refuses a workspace in which any member is broken. */
  members(): Promise<ReadonlyMap<string, Package>> {
    return (this.byName ??= this.everything().then(({ packages, broken }) => {
      if (broken[0]) throw broken[0];
      return new Map(packages.map((member) => [member.name, member]));
    }));
  }

  /** A workspace's manifest and its configuration files, without its lockfile. */
  settingFiles(directory: string): Promise<[root: TomlFile | undefined, configs: TomlFile[]]> {
    return memo(this.settings, directory, () =>
      Promise.all([this.revision.manifest(directory), readConfigs(this.revision, directory)]),
    );
  }

  /** For the revision to be built, where every file must be sound. */
  async reach(name: string, choice: BuildChoice): Promise<Reach | undefined> {
    const component = (await this.members()).get(name);
    const reach = component && (await this.reachOf(component, choice));
    if (reach) soundLockfile(reach.build);
    return reach;
  }

  /** For a baseline, where only the manifests that the component reaches need be read or sound. */
  async formerReach(current: Package, choice: BuildChoice): Promise<Reach | undefined> {
    const former = (await this.inPlace(current)) ?? (await this.anywhere(current.name));
    return former && this.reachOf(former, choice);
  }

  private async inPlace({ name, directory, root }: Package): Promise<Package | undefined> {
    const found = await this.revision.package(directory);
    if (found?.name !== name || found.root.path !== root.path) return undefined;
    return (await isListed(this.revision, found.root, directory)) ? found : undefined;
  }

  private async anywhere(name: string): Promise<Package | undefined> {
    const { packages, broken } = await this.everything();
    const [found, namesake] = packages.filter((member) => member.name === name);
    const doubt = broken.find(({ code }) =>
      namesake ? code === 'duplicate-crate' : !/^(?:missing-workspace|duplicate-crate)$/.test(code),
    );
    if (doubt && (!found || namesake)) throw doubt;
    return found;
  }

  private everything(): Promise<Members> {
    return (this.all ??= readWorkspaces(this.revision, this.options));
  }

  private reachOf(component: Package, choice: BuildChoice): Promise<Reach> {
    const { root } = component;
    const key = JSON.stringify([component.directory, choice.ownBuild, choice.features]);
    return memo(this.reaches, key, async () => {
      const build = await memo(this.builds, root, () => readWorkspaceBuild(this.revision, root));
      return walkReach(build, component, await enabledDependencies(build, component, choice));
    });
  }
}
