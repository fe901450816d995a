import type { Task } from './measure';

export interface Row {
  readonly work: string;
  readonly against: string;
  /** The highest ratio of our time to the other's that meets the goal. */
  readonly goal: number;
  tasks(): readonly [ours: Task, other: Task];
  /** The most memory that ours may take, in MiB, and what it took. */
  memory?(): readonly [limit: number, peak: number];
}
