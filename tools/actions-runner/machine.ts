import type { TestRepo } from '../testing/repo';

export interface Trigger {
  readonly event: 'push' | 'pull_request' | 'merge_group' | 'workflow_dispatch' | 'schedule';
  readonly ref: string;
  /** For a run that waited in the queue while its ref moved on. */
  readonly sha?: string;
  readonly inputs?: Readonly<Record<string, string | boolean>>;
  /** The repository's, at the time of the run. */
  readonly vars?: Readonly<Record<string, string>>;
  readonly secrets?: Readonly<Record<string, string>>;
  /** An action whose service is down. */
  readonly outage?: string;
}

/** What the jobs of one run share. */
export interface RunState extends Trigger {
  readonly remote: TestRepo;
  readonly sha: string;
  /** The files of each workflow artifact. Their modes are lost, as on GitHub. */
  readonly artifacts: Map<string, Record<string, Buffer>>;
  /** The `sha256sum` lines that were attested. */
  readonly attested: string[];
}

export interface Machine {
  readonly state: RunState;
  readonly workspace: string;
  readonly temp: string;
  readonly permissions: Readonly<Record<string, string>>;
  /** What earlier steps have exported. */
  readonly env: Record<string, string>;
  /** Done after the last step, if all went well. */
  readonly afterwards: (() => void)[];
}

type Table = Readonly<Record<string, string>>;

/** It may return the step's outputs. */
export type Action = (machine: Machine, inputs: Table) => Table | undefined;
