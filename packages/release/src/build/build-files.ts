import { constants, mkdirSync } from 'node:fs';
import { copyFile, mkdir, readdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import {
  type Built,
  RECEIPT_FILE,
  type Receipt,
  clearOwnFiles,
  clearOwnFolder,
  keepReceipt,
  ownerByName,
} from '@orb/build';
import {
  type Catalog,
  type FileRecord,
  NO_FACTS,
  checkArtifactNames,
  reportingOn,
  toFailure,
} from '@orb/core';
import { withStaging, writeDocument } from '@orb/disk';
import { type Clone, type Workspace, readCatalog, releaseWarnings } from '@orb/workspace';
import { builtArtifacts, checkBuildOf } from './built-artifacts';
import { type BuildArguments, type PlannedBuild, keepsReceipts, planBuilds } from './plan-builds';

export { type BuildArguments, type PlannedBuild, planBuilds } from './plan-builds';

interface BuiltComponent {
  readonly component: string;
  readonly version: string;
  readonly optimised: boolean;
  readonly folder: string;
  readonly files: readonly FileRecord[];
}

export interface BuildReport {
  readonly formatVersion: 1;
  readonly commit: string;
  readonly builds: readonly BuiltComponent[];
}

/** Says where `--artifacts` would not take from a shared folder exactly what a build put there. */
async function warnOfStrangers(
  clone: Clone,
  catalog: Catalog,
  built: BuiltComponent,
  alone: boolean,
): Promise<void> {
  const { component, folder, files } = built;
  const written = new Set(files.map(({ name }) => name));
  for (const entry of await readdir(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    const named = ownerByName(catalog, entry.name) === component;
    if (named && entry.isFile() && !written.has(entry.name) && !entry.name.endsWith('.sha256')) {
      clone.reporter.warn(
        `${path} is not from this build, but --artifacts would release it with ${component}.`,
      );
    } else if (!named && written.has(entry.name) && !alone) {
      clone.reporter.warn(
        `${path} is not named after ${component}, so --artifacts would leave it out. Without --out, each component gets a folder.`,
      );
    }
  }
}

/** Puts a build's files and its receipt in place. `earlier` are the builds before it. */
async function deliver(
  clone: Clone,
  input: BuildArguments,
  { order, built }: { order: PlannedBuild; built: Built },
  earlier: readonly BuiltComponent[],
): Promise<BuiltComponent> {
  const { component, version, folder, optimise: optimised } = order;
  const { artifacts, facts } = built;
  const files = artifacts.map(({ name, size, sha256, executable }) => ({
    name,
    size,
    sha256,
    executable,
  }));
  const neighbours = keepsReceipts(input) ? [] : earlier.flatMap((other) => other.files);
  checkArtifactNames([RECEIPT_FILE, ...[...neighbours, ...files].map(({ name }) => name)]);
  await mkdir(folder, { recursive: true });
  if (input.out === undefined) await writeFile(join(folder, '..', '.gitignore'), '*\n');
  const receipt: Receipt = {
    formatVersion: 1,
    component: component.name,
    version,
    commit: order.source === 'commit' ? clone.repository.head : null,
    optimised,
    files,
    // Receipts without facts leave those of the last release in force.
    facts: facts === NO_FACTS ? undefined : facts,
  };
  // The receipt goes first, so that a copy that is cut short is found out.
  if (keepsReceipts(input)) writeDocument(join(folder, RECEIPT_FILE), receipt);
  else keepReceipt(clone.stateDirectory, folder, receipt);
  for (const { name, path } of artifacts) {
    // Copying onto a link would write through it, and onto a running program would fail.
    await rm(join(folder, name), { force: true });
    await copyFile(path, join(folder, name), constants.COPYFILE_FICLONE);
  }
  return { component: component.name, version, optimised, folder, files };
}

/** All are checked, then all are started. One's failure stops no other, and is thrown at the end. */
async function buildAll(
  workspace: Workspace,
  input: BuildArguments,
  orders: readonly PlannedBuild[],
  staging: string,
): Promise<BuiltComponent[]> {
  const checks = orders.map((order) => checkBuildOf(workspace, order.component, order));
  await Promise.allSettled(checks);
  const started = orders.map(async (order, at) => {
    await checks[at];
    const folder = join(staging, String(at));
    mkdirSync(folder);
    const own = reportingOn(workspace, order.component.name);
    return { order, built: await builtArtifacts(own, order.component, order, folder) };
  });
  const ended = Promise.allSettled(started);
  const builds: BuiltComponent[] = [];
  const errors: unknown[] = [];
  for (const made of started) {
    try {
      builds.push(await deliver(workspace, input, await made, builds));
    } catch (error) {
      errors.push(error);
    }
  }
  await ended;
  for (const { message, remedy } of errors.slice(1).map(toFailure))
    workspace.reporter.warn(`${message} ${remedy}`);
  if (errors.length > 0) throw errors[0];
  return builds;
}

export async function build(workspace: Workspace, input: BuildArguments): Promise<BuildReport> {
  const { repository, stateDirectory, reporter } = workspace;
  const orders = await planBuilds(workspace, input);
  const ownFolders = keepsReceipts(input);
  // All at the start: after a failed build, no earlier one's files may pass for its own.
  for (const { component, folder } of orders) {
    await (ownFolders
      ? clearOwnFolder(folder)
      : clearOwnFiles(stateDirectory, folder, component.name));
  }
  // A build makes no tag, so what is said of a first release does not apply.
  const due = orders.map(({ component, version }) => ({ component, version, first: false }));
  for (const warning of await releaseWarnings(workspace, due)) reporter.warn(warning);

  const builds = await withStaging(stateDirectory, (staging) =>
    buildAll(workspace, input, orders, staging),
  );
  if (!ownFolders) {
    const catalog = await readCatalog(workspace);
    for (const built of builds)
      await warnOfStrangers(workspace, catalog, built, builds.length === 1);
  }
  return { formatVersion: 1, commit: repository.head, builds };
}
