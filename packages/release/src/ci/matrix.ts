import type { Component } from '../component';
import { groupBy } from '../records/release-tags';

/** GitHub's limit for one matrix. */
const MAX_JOBS = 256;
export const DEFAULT_RUNNER = 'ubuntu-latest';

/** One build job. Lists are joined by spaces, which no name or triple holds. */
export interface MatrixJob {
  readonly job: number;
  readonly name: string;
  readonly components: string;
  readonly runner: string;
  /** `none` where nothing in the job is compiled by this tool. */
  readonly builder: string;
  readonly targets: string;
}

type Buildable = Pick<Component, 'name' | 'kind' | 'options'>;

function setupOf({ kind, options }: Buildable): Pick<MatrixJob, 'runner' | 'builder'> {
  return {
    runner: options.runner ?? DEFAULT_RUNNER,
    builder: kind === 'cargo' ? (options.builder ?? 'cargo') : 'none',
  };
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
        job: include.length,
        name: others.length > 0 ? `${first.name} and ${others.length} more` : first.name,
        components: members.map(({ name }) => name).join(' '),
        ...setupOf(first),
        targets: [...new Set(members.flatMap(({ options }) => options.targets ?? []))].join(' '),
      });
    }
  }
  return { include };
}
