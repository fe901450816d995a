import { createHash } from 'node:crypto';
import { gnuNameOf } from '@orb/build';
import { type Component, artifactStem, groupBy, joinPath } from '@orb/core';
import { teamsOf } from './sharing';

/** GitHub's limit for one matrix. */
const MAX_JOBS = 256;
const DEFAULT_RUNNER = 'ubuntu-latest';

/** One build job. Lists are joined by spaces, which no name or triple holds. */
export interface MatrixJob {
  readonly name: string;
  /** The name of its workflow artifact, which may hold no `/`. */
  readonly artifact: string;
  readonly components: string;
  readonly runner: string;
  /** `none` where nothing in the job is compiled by this tool. */
  readonly builder: string;
  /** As `rustup target add` takes them. */
  readonly targets: string;
  /** The GNU toolchains that link them, such as `aarch64-linux-gnu`. */
  readonly linkers: string;
  /** The Cargo workspace, from the repository's root. rustup picks the toolchain there. */
  readonly folder: string;
  readonly lockfile: string;
  /** For a cache's key: a hash of the runner, builder, targets and profile. */
  readonly targetHash: string;
  /** For a cache's key: a hash of the external packages. Empty where there is nothing to cache. */
  readonly packageHash: string;
}

export interface Buildable extends Pick<Component, 'name' | 'kind' | 'options'> {
  readonly workspaceDirectory?: string;
  readonly profile?: string;
  /** What Cargo's own configuration builds for. */
  readonly configuredTargets?: readonly string[];
  /** The external packages that this tool compiles for it. */
  readonly packages?: readonly string[];
}

interface Member {
  readonly name: string;
  /** What a job is set up with. A `build` command must not get the cached target folder. */
  readonly machine: { runner: string; builder: string; folder: string; ownCommand: boolean };
  readonly targets: readonly string[];
  readonly profile: string | undefined;
  readonly packages: readonly string[];
}

function memberOf(component: Buildable): Member {
  const { name, kind, options, profile, packages = [] } = component;
  const targets = options.targets?.length ? options.targets : component.configuredTargets;
  const machine = {
    runner: options.runner ?? DEFAULT_RUNNER,
    builder: kind === 'cargo' ? (options.builder ?? 'cargo') : 'none',
    folder: component.workspaceDirectory ?? '',
    ownCommand: options.build !== undefined,
  };
  return { name, machine, targets: (kind === 'cargo' && targets) || [], profile, packages };
}

/** rustup knows neither custom JSON targets nor the glibc version that zigbuild's may end in. */
function rustupTargets(targets: readonly string[]): string[] {
  return targets
    .filter((target) => !target.endsWith('.json'))
    .flatMap((target) =>
      target === 'universal2-apple-darwin'
        ? ['aarch64-apple-darwin', 'x86_64-apple-darwin']
        : target.replace(/(\.\d+)+$/, ''),
    );
}

function hashOf(parts: readonly (string | undefined)[]): string {
  const text = [...new Set(parts)].sort().join('\n');
  return createHash('sha256').update(text).digest('hex').slice(0, 12);
}

function jobOf([first, ...others]: readonly Member[]): MatrixJob[] {
  if (!first) return [];
  const members = [first, ...others];
  const { runner, builder, folder } = first.machine;
  const asWritten = members.flatMap((member) => member.targets);
  const targets = [...new Set(rustupTargets(asWritten))];
  const linkers = new Set(targets.flatMap((target) => gnuNameOf(target) ?? []));
  const packages = members.flatMap((member) => member.packages);
  const job = {
    name: others.length > 0 ? `${first.name} and ${others.length} more` : first.name,
    artifact: `build-${artifactStem(first.name)}`,
    components: members.map(({ name }) => name).join(' '),
    runner,
    builder,
    targets: targets.join(' '),
    linkers: builder === 'cargo' ? [...linkers].join(' ') : '',
    folder,
    lockfile: joinPath(folder, 'Cargo.lock'),
    targetHash: hashOf([runner, builder, ...asWritten, ...members.map(({ profile }) => profile)]),
    packageHash: packages.length > 0 ? hashOf(packages) : '',
  };
  return [job];
}

function groupsOf(members: readonly Member[], key: (member: Member) => unknown): Member[][] {
  return [...groupBy(members, (member) => JSON.stringify(key(member))).values()];
}

/**
 * A job for each team of components that compile the same packages in the same way. Past the limit,
 * teams that need the same machine share jobs.
 */
export function buildMatrix(components: readonly Buildable[]): { include: MatrixJob[] } {
  const byMachine = groupsOf(components.map(memberOf), ({ machine }) => machine).map((members) =>
    groupsOf(members, ({ targets, profile }) => [targets.toSorted(), profile]).flatMap(teamsOf),
  );
  const jobsAt = (size: number): number =>
    byMachine.reduce((jobs, teams) => jobs + Math.ceil(teams.length / size), 0);
  let size = 1;
  while (jobsAt(size) > MAX_JOBS && size < components.length) size++;

  const include: MatrixJob[] = [];
  for (const teams of byMachine) {
    for (let start = 0; start < teams.length; start += size)
      include.push(...jobOf(teams.slice(start, start + size).flat()));
  }
  return { include };
}
