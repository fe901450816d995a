import { type Component, artifactStem, groupBy } from '@orb/core';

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
}

type Buildable = Pick<Component, 'name' | 'kind' | 'options'>;

function setupOf({ kind, options }: Buildable): Pick<MatrixJob, 'runner' | 'builder'> {
  return {
    runner: options.runner ?? DEFAULT_RUNNER,
    builder: kind === 'cargo' ? (options.builder ?? 'cargo') : 'none',
  };
}

/** rustup knows neither custom JSON targets nor the glibc version that zigbuild's may end in. */
function rustupTargets({ kind, options }: Buildable): string[] {
  return (kind === 'cargo' ? (options.targets ?? []) : [])
    .filter((target) => !target.endsWith('.json'))
    .flatMap((target) =>
      target === 'universal2-apple-darwin'
        ? ['aarch64-apple-darwin', 'x86_64-apple-darwin']
        : target.replace(/(\.\d+)+$/, ''),
    );
}

/** A job for each component. Past the limit, components that need the same machine share jobs. */
export function buildMatrix(components: readonly Buildable[]): { include: MatrixJob[] } {
  const groups = [
    ...groupBy(components, (component) => JSON.stringify(setupOf(component))).values(),
  ];
  const jobsAt = (size: number): number =>
    groups.reduce((jobs, group) => jobs + Math.ceil(group.length / size), 0);
  let size = 1;
  while (jobsAt(size) > MAX_JOBS && size < components.length) size++;

  const include: MatrixJob[] = [];
  for (const group of groups) {
    for (let start = 0; start < group.length; start += size) {
      const [first, ...others] = group.slice(start, start + size);
      if (!first) continue;
      const members = [first, ...others];
      include.push({
        name: others.length > 0 ? `${first.name} and ${others.length} more` : first.name,
        artifact: `build-${artifactStem(first.name)}`,
        components: members.map(({ name }) => name).join(' '),
        ...setupOf(first),
        targets: [...new Set(members.flatMap(rustupTargets))].join(' '),
      });
    }
  }
  return { include };
}
