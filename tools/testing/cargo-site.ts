import { describeReason } from '@orb/core';
import { type Workspace, readCatalog, withWorkspace } from '@orb/workspace';
import { binary, library, workspace } from './cargo-files';
import { TestRepo } from './repo';
import { recordingReporter } from './reporter';
import type { Files } from './scratch';

export function withOptions(options: object): Files {
  return { 'nx.json': JSON.stringify({ plugins: [{ plugin: 'nx-orb-release', options }] }) };
}

/** The binaries `app`, which uses `lib`, and `tool`, read as a command would read them. */
export class CargoSite extends TestRepo {
  static create(files: Files = {}): CargoSite {
    const { root } = TestRepo.init({
      'Cargo.toml': workspace(['crates/*']),
      ...binary('crates/app', '[dependencies]\nlib.path = "../lib"'),
      ...binary('crates/tool'),
      ...library('crates/lib'),
      ...withOptions({}),
      ...files,
    });
    return new CargoSite(root);
  }

  open<T>(work: (workspace: Workspace) => Promise<T>): Promise<T> {
    const reporter = recordingReporter();
    return withWorkspace({ cwd: this.root, env: process.env, reporter }, 'offline', work);
  }

  /** Commits the files, and gives every component's reasons since the commit before. */
  change(files: Files): Promise<string[]> {
    const base = this.git('rev-parse', 'HEAD');
    const head = this.commit('change', files);
    return this.open(async (site) => {
      const reasons = (await readCatalog(site)).components.map(({ rules }) =>
        rules.compare(site.trees.at(base), site.trees.at(head)),
      );
      return (await Promise.all(reasons)).flat().map(describeReason);
    });
  }
}
