import { type Scope, fill, holds, valueOf } from './expressions';
import type { RunState, Trigger } from './machine';
import { type Host, type JobRun, type Run, SILENT, runJob } from './run-job';
import { type Job, type Workflow, readWorkflow } from './workflow';

export interface WorkflowRun extends Pick<RunState, 'artifacts' | 'attested'> {
  /** By name; a matrix gives several. */
  readonly jobs: Readonly<Record<string, JobRun>>;
  readonly results: Readonly<Record<string, JobRun['result']>>;
  readonly log: string;
  /** "Re-run failed jobs", once any outage is over. It takes every leg of a failed matrix. */
  rerunFailed(): Promise<WorkflowRun>;
}

type Finished = Record<string, Pick<JobRun, 'result' | 'outputs'>>;

function matrixOf({ strategy }: Job, scope: Scope): unknown[] {
  if (!strategy) return [{}];
  const { include } = valueOf(strategy.matrix, scope) as { include: unknown[] };
  if (include.length === 0 || include.length > 256)
    throw new Error(`GitHub refuses a matrix of ${include.length} jobs.`);
  return include;
}

/** Runs a workflow as the triggering commit has it, each job in a clone of its own. */
export async function runWorkflow(
  host: Host,
  file: string,
  trigger: Trigger,
): Promise<WorkflowRun> {
  const { remote } = host;
  const sha = trigger.sha ?? remote.git('rev-parse', `${trigger.ref}^{commit}`);
  const workflow = readWorkflow(remote.git('show', `${sha}:.github/workflows/${file}`));
  if (!(trigger.event in workflow.on)) throw new Error(`${trigger.event} does not start ${file}.`);
  const state: RunState = { ...trigger, remote, sha, artifacts: new Map(), attested: [] };
  return runJobs(workflow, { host, state, folder: workflow.defaults.run['working-directory'] }, {});
}

/** `kept` are the jobs that an earlier attempt completed. */
async function runJobs(workflow: Workflow, run: Run, kept: Finished): Promise<WorkflowRun> {
  const { host, state } = run;
  const { github } = host;
  const repository = { private: github.settings.private };
  const common = {
    // Only conditions read `server_url`.
    github: { token: github.token, server_url: 'https://github.com', event: { repository } },
    inputs: state.inputs ?? {},
    vars: state.vars ?? {},
    secrets: state.secrets ?? {},
  };

  const jobs: Record<string, JobRun> = {};
  const finished = { ...kept };
  for (const [id, job] of Object.entries(workflow.jobs)) {
    if (id in kept && job.needs.every((name) => finished[name] === kept[name])) continue;
    const needs = Object.fromEntries(job.needs.map((name) => [name, finished[name]]));
    const before = Object.values(needs).map((need) => need?.result);
    const scope = {
      contexts: { ...common, needs },
      succeeded: before.every((result) => result === 'success'),
      failed: before.includes('failure'),
    };
    if (!holds(job.if, scope)) {
      finished[id] = jobs[id] = { ...SILENT, result: 'skipped' };
      continue;
    }
    github.settings.rights = job.permissions.contents === 'write' ? 'write' : 'read';
    const legs = await Promise.all(
      matrixOf(job, scope)
        .slice(0, host.matrixLimit)
        .map(async (matrix) => {
          const contexts = { ...scope.contexts, matrix };
          const name = fill(job.name ?? id, { ...scope, contexts });
          return (jobs[name] = await runJob(run, job, contexts));
        }),
    );
    const { result, outputs } = legs.find((leg) => leg.result === 'failure') ?? legs[0] ?? {};
    finished[id] = { result: result ?? 'skipped', outputs: outputs ?? {} };
  }
  const all = Object.entries(jobs);
  return {
    jobs,
    results: Object.fromEntries(all.map(([name, { result }]) => [name, result])),
    log: all.map(([name, { log }]) => `## ${name}\n${log}`).join('\n'),
    artifacts: state.artifacts,
    attested: state.attested,
    rerunFailed: () => {
      const sound = Object.entries(finished).filter(([, { result }]) => result !== 'failure');
      const next = { ...state, outage: '', attested: [] };
      return runJobs(workflow, { ...run, state: next }, Object.fromEntries(sound));
    },
  };
}
