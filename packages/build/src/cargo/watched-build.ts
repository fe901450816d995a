import { existsSync } from 'node:fs';
import { readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { BuildFacts, CargoComponent } from '@orb/core';
import type { BuildRequest } from '../build-request';
import { foldersAbove, pathBelow } from '../paths';
import { plannedInputs } from '../planned-inputs';
import type { ScratchCopy } from '../scratch/check-out';
import { type Accesses, unwatchedWarning } from '../watch/access-times';
import { isToolFile } from '../watch/bystanders';
import { unplanned } from '../watch/unplanned';
import type { CargoReport, Unit } from './cargo-messages';
import { CopyWatch } from './copy-watch';
import { scopesOf } from './crate-scopes';
import { KeptCrates } from './kept-crates';
import type { CargoResult } from './run-cargo';
import { declaredPaths } from './target-folder';

/** One component's build in a scratch copy: what it reads, and what it may take from others. */
export class WatchedBuild {
  readonly watch: CopyWatch;
  readonly kept: KeptCrates;
  private readonly read = new Set<string>();
  private readonly listed = new Set<string>();
  private blind = false;

  constructor(
    private readonly request: BuildRequest<CargoComponent>,
    private readonly copy: ScratchCopy,
    private readonly targetDirectory: string,
  ) {
    this.watch = new CopyWatch(copy, request.tag);
    this.kept = new KeptCrates(request, copy, targetDirectory);
  }

  /** Runs cargo, and once more from nothing if it used a crate that should have been gone. */
  async cargo(run: () => Promise<CargoResult>): Promise<CargoReport> {
    const first = await this.once(run);
    if (first.sound) return first.report;
    this.request.reporter.info(
      `${this.targetDirectory} holds crates of an unknown build, so everything is compiled anew.`,
    );
    for (const entry of await readdir(this.targetDirectory, { withFileTypes: true })) {
      if (entry.isDirectory())
        await rm(join(this.targetDirectory, entry.name), { recursive: true });
    }
    return (await this.once(run)).report;
  }

  /** Watches work other than cargo's, such as a `package` command. */
  async during<T>(work: () => Promise<T>): Promise<T> {
    await this.watch.start();
    try {
      return await work();
    } finally {
      this.add(this.watch.look(() => false));
    }
  }

  /** `shipped` are the absolute paths of files that are published as they are. */
  async facts(shipped: readonly string[]): Promise<Pick<BuildFacts, 'read' | 'listed'>> {
    const { request, copy, read, listed } = this;
    if (this.blind) request.reporter.warn(unwatchedWarning(request.component.name, copy.root));
    for (const path of this.inCopy(shipped)) if (copy.files.has(path)) read.add(path);
    const tracked = { files: copy.files.keys(), submodules: copy.submodules };
    return unplanned({ read, listed }, await plannedInputs(request), tracked);
  }

  private async once(
    run: () => Promise<CargoResult>,
  ): Promise<{ report: CargoReport; sound: boolean }> {
    const { copy, kept, watch } = this;
    this.blind = !(await watch.start());
    const { report, error } = await run();
    const paths = await Promise.all(report.executables.map(({ path }) => declaredPaths(path)));
    const named = this.inCopy(paths.flat());
    const declared = new Set(named.filter((path) => copy.files.has(path)));
    const sighting = watch.look((path) => declared.has(path) || this.isVendored(path));
    // Cargo reads all of a vendored crate to check it.
    const read = new Set([...sighting.read].filter((path) => !this.isVendored(path)));
    const seen = { ...sighting, read };

    const units = report.units.flatMap((unit) => {
      const folder = pathBelow(copy.root, unit.directory) ?? '';
      return unit.local || kept.vendor.has(folder) ? [{ ...unit, folder }] : [];
    });
    const sound = units.every((unit) => !unit.fresh || kept.knows(unit.package, unit.folder));
    const scopeOf = scopesOf({
      root: copy.root,
      directory: this.request.component.directory,
      units: report.units,
      declared,
      seen: watch.compiled && !this.blind && !error ? seen : undefined,
    });
    for (const unit of units) this.keep(unit, unit.folder, scopeOf);
    if (error) kept.forgetLocal();
    if (error) throw error;
    this.add(seen);
    this.addDeclared(named);
    return { report, sound };
  }

  private keep(unit: Unit, folder: string, scopeOf: ReturnType<typeof scopesOf>): void {
    const vendored = !unit.local;
    if (vendored) this.read.add(`${folder}/.cargo-checksum.json`);
    if (unit.fresh) return;
    if (vendored) this.kept.addVendored(unit.package, folder);
    else this.kept.addLocal(unit.package, scopeOf(unit));
  }

  /** What cargo was told counts too: a library that was kept has read nothing else. */
  private addDeclared(paths: readonly string[]): void {
    const { root, files } = this.copy;
    for (const path of paths.filter((named) => !isToolFile(named))) {
      // A build script may name a file that is not there, to learn when it comes.
      const counts = files.has(path) || !existsSync(join(root, path));
      const unseenFolder = this.blind && this.watch.folders.has(path) && path !== '';
      if ((counts || unseenFolder) && !/(^|\/)\.git(\/|$)/.test(path)) this.read.add(path);
    }
  }

  private add({ read, listed }: Accesses): void {
    for (const path of read) this.read.add(path);
    for (const folder of listed) this.listed.add(folder);
  }

  private isVendored(path: string): boolean {
    return foldersAbove(path).some((folder) => this.kept.vendor.has(folder));
  }

  private inCopy(paths: readonly string[]): string[] {
    return paths.flatMap((path) => pathBelow(this.copy.root, path) ?? []);
  }
}
