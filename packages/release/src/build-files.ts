import { constants } from 'node:fs';
import { copyFile, mkdir, readdir, rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import {
  type FileRecord,
  type PlanRequest,
  ReleaseError,
  type ReleaseTag,
  TAG_REFS,
  findBaseline,
  formatVersion,
  parseTag,
  planComponent,
} from '@orb/core';
import { checkArtifactNames } from '@orb/publish';
import { artifactStem } from './build/artifact-names';
import { readCatalog, selectComponents } from './catalog';
import { ciRef, isPullRequest } from './ci/ci-ref';
import type { Component } from './component';
import { writeDocument } from './documents';
import { type PlanFlags, planRequest } from './options/plan-request';
import { factsReader } from './plan/facts';
import { readSavedPlan } from './plan/saved-plan';
import { uncommittedInputs, uncommittedReader } from './plan/uncommitted';
import { readLocalHistory } from './records/local-view';
import { type BuildOrder, builtArtifacts } from './steps/built-artifacts';
import { RECEIPT_FILE, type Receipt } from './steps/receipt';
import { withStaging } from './steps/staging';
import type { Workspace } from './workspace';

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

export interface BuildReport {
  readonly formatVersion: 1;
  readonly commit: string;
  readonly builds: readonly {
    component: string;
    version: string;
    optimised: boolean;
    folder: string;
    files: readonly FileRecord[];
  }[];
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
  let local: ReturnType<typeof readLocalHistory> | undefined;
  return async (component) => {
    if (pushed?.component === component.name) return orderOf(pushed);
    const { history } = await (local ??= readLocalHistory(
      workspace,
      input.fetch || (input.fetchIfShallow && repository.shallow),
    ));
    const baseline = findBaseline(history.tagsOf(component.name), request.prerelease);
    if (baseline?.position === 0 && !request.force && !request.releaseAs && !request.prerelease)
      return orderOf(baseline);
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
    builds.push({
      component,
      version,
      tag,
      source: paths.length > 0 ? 'working-tree' : 'commit',
      optimise: input.lto !== false && !isPullRequest(workspace.env),
      folder: keepsReceipts(input) ? join(out, artifactStem(component.name)) : out,
    });
  }
  return builds;
}

/** Refuses to clear a folder that holds someone else's files. */
async function clearEarlierBuild(folder: string): Promise<void> {
  const names = await readdir(folder).catch((): string[] => []);
  if (names.length === 0) return;
  if (names.includes(RECEIPT_FILE)) return rm(folder, { recursive: true });
  throw new ReleaseError(
    'folder-in-use',
    `${folder} holds files that no earlier build wrote.`,
    'Give --out an empty folder.',
  );
}

export async function build(workspace: Workspace, input: BuildArguments): Promise<BuildReport> {
  const commit = workspace.repository.head;
  const builds: BuildReport['builds'][number][] = [];
  for (const order of await planBuilds(workspace, input)) {
    const { component, version, folder, optimise: optimised } = order;
    if (keepsReceipts(input)) await clearEarlierBuild(folder);
    await withStaging(workspace, async (staging) => {
      const artifacts = await builtArtifacts(workspace, component, order, staging);
      const files = artifacts.map(({ name, size, sha256, executable }) => ({
        name,
        size,
        sha256,
        executable,
      }));
      const neighbours = builds
        .filter((other) => other.folder === folder)
        .flatMap((other) => other.files);
      checkArtifactNames([...neighbours, ...files].map(({ name }) => name));
      await mkdir(folder, { recursive: true });
      if (input.out === undefined) await writeFile(join(folder, '..', '.gitignore'), '*\n');
      if (keepsReceipts(input)) {
        const from = order.source === 'commit' ? commit : null;
        const receipt: Receipt = {
          formatVersion: 1,
          component: component.name,
          version,
          commit: from,
          optimised,
          files,
        };
        writeDocument(join(folder, RECEIPT_FILE), receipt);
      }
      for (const { name, path } of artifacts)
        await copyFile(path, join(folder, name), constants.COPYFILE_FICLONE);
      builds.push({ component: component.name, version, optimised, folder, files });
    });
  }
  return { formatVersion: 1, commit, builds };
}
