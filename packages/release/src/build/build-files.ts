import { constants } from 'node:fs';
import { copyFile, mkdir, readdir, rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import {
  RECEIPT_FILE,
  type Receipt,
  clearOwnFiles,
  clearOwnFolder,
  keepReceipt,
  ownerByName,
} from '@orb/build';
import {
  type Catalog,
  type Component,
  type FileRecord,
  type PlanRequest,
  ReleaseError,
  type ReleaseTag,
  TAG_REFS,
  artifactStem,
  checkArtifactNames,
  findBaseline,
  formatVersion,
  parseTag,
  planComponent,
} from '@orb/core';
import { withStaging, writeDocument } from '@orb/disk';
import {
  type PlanFlags,
  factsReader,
  planRequest,
  readSavedPlan,
  requireVersionsFree,
  uncommittedInputs,
  uncommittedReader,
} from '@orb/planning';
import {
  type Workspace,
  ciRef,
  isPullRequest,
  readCatalog,
  readLocalHistory,
  selectComponents,
} from '@orb/workspace';
import { type BuildOrder, builtArtifacts } from './built-artifacts';

const DEFAULT_OUT = 'dist/components';

export interface BuildArguments extends PlanFlags {
  readonly components: readonly string[];
  readonly out?: string | undefined;
  readonly plan?: string | undefined;
  readonly lto?: boolean | undefined;
  readonly fetch?: boolean | undefined;
  readonly fetchIfShallow?: boolean;
}

export interface PlannedBuild extends Required<BuildOrder> {
  readonly component: Component;
  readonly folder: string;
}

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

function orderOf(tag: ReleaseTag): BuildOrder {
  return { version: formatVersion(tag.version), tag: tag.name };
}

/** The version that a release of HEAD has or would get, so that the files can be released as they are. */
function versionReader(
  workspace: Workspace,
  input: BuildArguments,
): (component: Component) => Promise<BuildOrder> {
  const { options, repository, env } = workspace;
  const request: PlanRequest = planRequest(input, { orbRelease: options.orbRelease ?? false });
  const pushed = ciRef(env)?.startsWith(TAG_REFS)
    ? parseTag(ciRef(env)?.slice(TAG_REFS.length) ?? '')
    : undefined;
  const ownVersion = Boolean(request.force || request.releaseAs || request.prerelease);
  let local: ReturnType<typeof readLocalHistory> | undefined;
  return async (component) => {
    if (pushed?.component === component.name && !ownVersion) return orderOf(pushed);
    const { history } = await (local ??= readLocalHistory(
      workspace,
      input.fetch || (input.fetchIfShallow && repository.shallow),
    ));
    const baseline = findBaseline(history.tagsOf(component.name), request.prerelease);
    if (baseline?.position === 0 && !ownVersion) return orderOf(baseline);
    const forced = { ...request, force: true };
    const next = planComponent(await factsReader(workspace, history, forced)(component), forced);
    if ('tag' in next) return next;
    throw new Error(`A forced plan skipped ${component.name}.`);
  };
}

/** Files built for a plan, or into the default folder, get a folder for each component and a receipt. */
function keepsReceipts({ out, plan }: BuildArguments): boolean {
  return out === undefined || plan !== undefined;
}

export async function planBuilds(
  workspace: Workspace,
  input: BuildArguments,
): Promise<PlannedBuild[]> {
  const saved = input.plan === undefined ? undefined : readSavedPlan(workspace, input.plan, input);
  const names = saved?.releases.map(({ component }) => component) ?? input.components;
  if (names.length === 0) return [];
  if (saved) await requireVersionsFree(workspace, saved, input.fetch);
  const components = selectComponents(workspace, await readCatalog(workspace), names);
  const out =
    input.out === undefined ? join(workspace.root, DEFAULT_OUT) : resolve(workspace.cwd, input.out);
  const uncommittedOf = await uncommittedReader(workspace, [out, input.plan]);
  const versionOf = versionReader(workspace, input);

  const builds: PlannedBuild[] = [];
  for (const component of components) {
    const paths = await uncommittedOf(component);
    if (saved && paths.length > 0) throw uncommittedInputs(component.name, paths);
    const { version, tag } =
      saved?.releases.find((release) => release.component === component.name) ??
      (await versionOf(component));
    const folder = keepsReceipts(input) ? join(out, artifactStem(component.name)) : out;
    const twin = builds.find((other) => other.folder.toLowerCase() === folder.toLowerCase());
    if (twin && keepsReceipts(input)) {
      throw new ReleaseError(
        'folder-in-use',
        `${twin.component.name} and ${component.name} would both be built into ${folder}.`,
        'Rename one of them, or build each with an --out of its own.',
      );
    }
    builds.push({
      component,
      version,
      tag,
      source: paths.length > 0 ? 'working-tree' : 'commit',
      optimise: input.lto !== false && !isPullRequest(workspace.env),
      folder,
    });
  }
  return builds;
}

/** Says where `--artifacts` would not take from a shared folder exactly what a build put there. */
async function warnOfStrangers(
  workspace: Workspace,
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
      workspace.reporter.warn(
        `${path} is not from this build, but --artifacts would release it with ${component}.`,
      );
    } else if (!named && written.has(entry.name) && !alone) {
      workspace.reporter.warn(
        `${path} is not named after ${component}, so --artifacts would leave it out. Without --out, each component gets a folder.`,
      );
    }
  }
}

export async function build(workspace: Workspace, input: BuildArguments): Promise<BuildReport> {
  const commit = workspace.repository.head;
  const orders = await planBuilds(workspace, input);
  const ownFolders = keepsReceipts(input);
  // All at the start: after a failed build, no earlier one's files may pass for its own.
  for (const { component, folder } of orders) {
    await (ownFolders
      ? clearOwnFolder(folder)
      : clearOwnFiles(workspace.stateDirectory, folder, component.name));
  }

  const builds: BuiltComponent[] = [];
  for (const order of orders) {
    const { component, version, folder, optimise: optimised } = order;
    await withStaging(workspace.stateDirectory, async (staging) => {
      const { artifacts, facts } = await builtArtifacts(workspace, component, order, staging);
      const files = artifacts.map(({ name, size, sha256, executable }) => ({
        name,
        size,
        sha256,
        executable,
      }));
      const neighbours = ownFolders ? [] : builds.flatMap((other) => other.files);
      checkArtifactNames([RECEIPT_FILE, ...[...neighbours, ...files].map(({ name }) => name)]);
      await mkdir(folder, { recursive: true });
      if (input.out === undefined) await writeFile(join(folder, '..', '.gitignore'), '*\n');
      const receipt: Receipt = {
        formatVersion: 1,
        component: component.name,
        version,
        commit: order.source === 'commit' ? commit : null,
        optimised,
        files,
        facts,
      }; // The receipt goes first, so that a copy that is cut short is found out.
      if (ownFolders) writeDocument(join(folder, RECEIPT_FILE), receipt);
      else keepReceipt(workspace.stateDirectory, folder, receipt);
      for (const { name, path } of artifacts) {
        // Copying onto a link would write through it, and onto a running program would fail.
        await rm(join(folder, name), { force: true });
        await copyFile(path, join(folder, name), constants.COPYFILE_FICLONE);
      }
      builds.push({ component: component.name, version, optimised, folder, files });
    });
  }
  if (!ownFolders) {
    const catalog = await readCatalog(workspace);
    for (const built of builds)
      await warnOfStrangers(workspace, catalog, built, builds.length === 1);
  }
  return { formatVersion: 1, commit, builds };
}
