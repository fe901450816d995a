import { join, resolve } from 'node:path';
import {
  type Component,
  type PlanRequest,
  ReleaseError,
  type ReleaseTag,
  TAG_REFS,
  artifactStem,
  findBaseline,
  formatVersion,
  nextRelease,
  parseTag,
} from '@orb/core';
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
  isTrialBuild,
  readCatalog,
  readLocalHistory,
  selectComponents,
} from '@orb/workspace';
import type { BuildOrder } from './built-artifacts';

const DEFAULT_OUT = 'dist/components';

export interface BuildArguments extends PlanFlags {
  readonly components: readonly string[];
  readonly out?: string | undefined;
  readonly plan?: string | undefined;
  readonly lto?: boolean | undefined;
  readonly fetch?: boolean | undefined;
  readonly fetchIfShallow?: boolean;
}

export interface PlannedBuild extends Required<Omit<BuildOrder, 'afresh'>> {
  readonly component: Component;
  readonly folder: string;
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
    return nextRelease(await factsReader(workspace, history, forced)(component), forced);
  };
}

/** Files built for a plan, or into the default folder, get a folder for each component and a receipt. */
export function keepsReceipts({ out, plan }: BuildArguments): boolean {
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
      optimise: input.lto !== false && !isTrialBuild(workspace),
      folder,
    });
  }
  return builds;
}
