import { existsSync } from 'node:fs';
import { readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { type BuildFacts, type CargoComponent, foldersAbove } from '@orb/core';
import type { BuildRequest } from '../build-request';
import { pathBelow } from '../paths';
import { plannedInputs } from '../planned-inputs';
import type { ScratchCopy } from '../scratch/check-out';
import { type Accesses, unwatchedWarning } from '../watch/access-times';
import { isToolFile } from '../watch/bystanders';
import { unplanned } from '../watch/unplanned';
import type { Job } from './cargo-job';
import type { CargoReport } from './cargo-messages';
import { CopyWatch } from './copy-watch';
import { type WatchedRun, scopesOf } from './crate-scopes';
import { ExternalReaders } from './external-readers';
import { KeptCrates } from './kept-crates';
import type { CargoResult } from './run-cargo';
import { declaredPaths } from './target-folder';

/** One component's build in a scratch copy: what it reads, and what it may take from others. */
export class WatchedBuild {
  readonly watch: CopyWatch;
  private readonly kept: KeptCrates;
  private readonly readers: ExternalReaders;
  private readonly request: BuildRequest<CargoComponent>;
  private readonly read = new Set<string>();
  private readonly listed = new Set<string>();
  private blind = false;

  constructor(
    private readonly job: Job,
    private readonly copy: ScratchCopy,
  ) {
    const { request, toolchain, targetDirectory } = job;
    this.request = request;
    this.watch = new CopyWatch(copy, request.tag);
    this.kept = new KeptCrates(request, copy, targetDirectory);
    this.readers = new ExternalReaders(copy, toolchain.config, targetDirectory);
  }

  /** Runs `work` with a target folder that holds only what is known to be right for this build. */
  async withSoundTarget<T>(work: () => Promise<T>): Promise<T> {
    await this.kept.sift(this.job.localCrates);
    await this.readers.sift();
    try {
      return await work();
    } finally {
      await Promise.all([this.kept.save(), this.readers.save()]);
    }
  }

  /** Runs cargo, and once more from nothing if it used a crate that should have been gone. */
  async cargo(run: () => Promise<CargoResult>): Promise<CargoReport> {
    const { targetDirectory } = this.job;
    const first = await this.once(run);
    if (first.sound) return first.report;
    this.request.reporter.info(
      `${targetDirectory} holds crates of an unknown build, so everything is compiled anew.`,
    );
    for (const entry of await readdir(targetDirectory, { withFileTypes: true })) {
      if (entry.isDirectory()) await rm(join(targetDirectory, entry.name), { recursive: true });
    }
    return (await this.once(run)).report;
  }

  /** Watches work other than cargo's, such as a `package` command. */
  async during<T>(work: () => Promise<T>): Promise<T> {
    await this.watch.start();
    await this.watch.keepTraces();
    try {
      return await work();
    } finally {
      const seen = this.watch.look(() => false);
      this.add(seen);
      // It may have compiled more of the repository's crates into the same folder.
      if (seen.askedForRelease) this.kept.forgetLocal();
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
    const { copy, watch } = this;
    this.blind = !(await watch.start());
    const { report, error } = await run();
    const paths = await Promise.all(report.executables.map(({ path }) => declaredPaths(path)));
    const named = this.inCopy(paths.flat());
    const declared = new Set(named.filter((path) => copy.files.has(path)));
    // `[patch]` may name a vendored folder, which makes it a local crate like any other.
    const local = this.inCopy(report.units.flatMap((unit) => (unit.local ? unit.directory : [])));
    const isVendored = (path: string): boolean =>
      foldersAbove(path).some((at) => this.kept.vendor.has(at) && !local.includes(at));
    const sighting = watch.look((path) => declared.has(path) || isVendored(path));
    // Cargo reads all of a vendored crate to check it.
    const read = new Set([...sighting.read].filter((path) => !isVendored(path)));
    const watched: WatchedRun = {
      root: copy.root,
      directory: this.request.component.directory,
      units: report.units,
      declared,
      seen: watch.compiled && !this.blind && !error ? { ...sighting, read } : undefined,
    };
    const sound = [this.keepOwn(watched), this.keepReaders(watched)].every(Boolean);
    if (error) this.kept.forgetLocal();
    if (error) throw error;
    this.add({ ...sighting, read });
    this.addDeclared(named);
    return { report, sound };
  }

  /** Notes the repository's crates. Returns whether all that cargo found fresh were meant to be. */
  private keepOwn(run: WatchedRun): boolean {
    const { kept } = this;
    const units = run.units.flatMap((unit) => {
      const folder = pathBelow(run.root, unit.directory) ?? '';
      return unit.local || kept.vendor.has(folder) ? [{ ...unit, folder }] : [];
    });
    const sound = units.every((unit) => !unit.fresh || kept.knows(unit));
    const scopeOf = scopesOf(run);
    for (const unit of units) {
      if (!unit.local) this.read.add(`${unit.folder}/.cargo-checksum.json`);
      if (unit.fresh) continue;
      if (unit.local) kept.addLocal(unit.package, scopeOf(unit));
      else kept.addVendored(unit.package, unit.folder);
    }
    return sound;
  }

  /** Likewise for the external crates that read the repository's files. */
  private keepReaders({ units, seen, declared }: WatchedRun): boolean {
    const isData = (path: string): boolean => !(declared.has(path) && path.endsWith('.rs'));
    const data = seen && { ...seen, read: new Set([...seen.read].filter(isData)) };
    let sound = true;
    for (const name of this.readers.among(units)) {
      const own = units.filter((unit) => unit.package === name);
      const earlier = this.readers.accessesOf(name);
      if (earlier) this.add(earlier);
      else if (own.some(({ fresh }) => fresh)) sound = false;
      if (own.some(({ fresh }) => !fresh)) this.readers.add(name, data);
    }
    return sound;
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

  private inCopy(paths: readonly string[]): string[] {
    return paths.flatMap((path) => pathBelow(this.copy.root, path) ?? []);
  }
}
