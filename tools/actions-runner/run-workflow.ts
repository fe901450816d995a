import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '@orb/core';
import type { GitHubStandIn } from '../github-stand-in';
import type { TestRepo } from '../testing/repo';
import { type Env, packedModules, run } from '../testing/run';
import { scratchDirectory, writeFiles } from '../testing/scratch';
import { type Scope, fill, fillAll, holds, valueOf } from './expressions';
import { type Machine, type RunState, STOCK_ACTIONS, type Trigger } from './stock-actions';
import { type Job, type Step, readWorkflow } from './workflow';

export interface Host {
  readonly remote: TestRepo;
  readonly github: GitHubStandIn;
  /** Set on every machine. */
  readonly env?: Env;
  /** Runs only this many jobs of a matrix. */
  readonly matrixLimit?: number;
}

export interface JobRun {
  readonly result: 'success' | 'failure' | 'skipped';
  readonly outputs: Readonly<Record<string, string>>;
  readonly summary: string;
  readonly log: string;
}

export interface WorkflowRun extends Pick<RunState, 'artifacts' | 'attested'> {
  /** By name; a matrix gives several. */
  readonly jobs: Readonly<Record<string, JobRun>>;
  readonly results: Readonly<Record<string, JobRun['result']>>;
  readonly log: string;
}

interface Run {
  readonly host: Host;
  readonly state: RunState;
  readonly folder: string;
}

type StepRun = Pick<JobRun, 'outputs' | 'summary' | 'log'> & { readonly ok: boolean };

const SILENT = { outputs: {}, summary: '', log: '' };

async function runScript(
  { host, state, folder }: Run,
  { workspace }: Machine,
  script: string,
  env: Env,
): Promise<StepRun> {
  const cwd = join(workspace, folder);
  if (script === 'npm ci') {
    symlinkSync(packedModules(), join(cwd, 'node_modules'));
    return { ...SILENT, ok: true };
  }
  const temp = scratchDirectory('step');
  writeFiles(temp, { script, output: '', summary: '' });
  const args = ['--noprofile', '--norc', '-eo', 'pipefail', join(temp, 'script')];
  const { status, output } = await run(cwd, 'bash', args, {
    CI: 'true',
    GITHUB_ACTIONS: 'true',
    GITHUB_API_URL: host.github.apiUrl,
    GITHUB_REPOSITORY: host.github.repository,
    GITHUB_EVENT_NAME: state.event,
    GITHUB_REF: state.ref,
    GITHUB_SHA: state.sha,
    GITHUB_WORKSPACE: workspace,
    GITHUB_OUTPUT: join(temp, 'output'),
    GITHUB_STEP_SUMMARY: join(temp, 'summary'),
    RUNNER_TEMP: temp,
    XDG_CACHE_HOME: `${workspace}-cache`,
    npm_config_offline: 'true',
    NODE_EXTRA_CA_CERTS: undefined,
    ...host.env,
    ...env,
  });
  const lines = readFileSync(join(temp, 'output'), 'utf8').matchAll(/^([^=\n]+)=(.*)$/gm);
  return {
    ok: status === 0,
    outputs: Object.fromEntries([...lines].map(([, name = '', value = '']) => [name, value])),
    summary: readFileSync(join(temp, 'summary'), 'utf8'),
    log: output,
  };
}

async function runStep(run: Run, machine: Machine, step: Step, scope: Scope): Promise<StepRun> {
  if (step.run !== undefined)
    return runScript(run, machine, fill(step.run, scope), fillAll(step.env, scope));
  const action = STOCK_ACTIONS[step.uses?.replace(/@.*/, '') ?? ''];
  if (!action) throw new Error(`Nothing stands in for ${step.uses}.`);
  try {
    action(machine, fillAll(step.with, scope));
    return { ...SILENT, ok: true };
  } catch (error) {
    return { ...SILENT, ok: false, log: `${messageOf(error)}\n` };
  }
}

async function runJob(run: Run, job: Job, outer: Scope['contexts']): Promise<JobRun> {
  const { permissions } = job;
  const machine = { state: run.state, workspace: scratchDirectory('job'), permissions };
  const steps: Record<string, Pick<StepRun, 'outputs'>> = {};
  let [failed, summary, log] = [false, '', ''];
  const scope = (): Scope => ({ contexts: { ...outer, steps }, succeeded: !failed, failed });
  for (const step of job.steps) {
    if (!holds(step.if, scope())) continue;
    const done = await runStep(run, machine, step, scope());
    if (step.id) steps[step.id] = { outputs: done.outputs };
    failed ||= !done.ok;
    summary += done.summary;
    log += done.log;
  }
  const outputs = fillAll(job.outputs, scope());
  return { result: failed ? 'failure' : 'success', outputs, summary, log };
}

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
  const { remote, github } = host;
  const sha = trigger.sha ?? remote.git('rev-parse', `${trigger.ref}^{commit}`);
  const workflow = readWorkflow(remote.git('show', `${sha}:.github/workflows/${file}`));
  if (!(trigger.event in workflow.on)) throw new Error(`${trigger.event} does not start ${file}.`);
  const state: RunState = { ...trigger, remote, sha, artifacts: new Map(), attested: [] };
  const run = { host, state, folder: workflow.defaults.run['working-directory'] };
  const repository = { private: github.settings.private };
  const common = {
    // Only conditions read `server_url`.
    github: { token: github.token, server_url: 'https://github.com', event: { repository } },
    inputs: trigger.inputs ?? {},
    vars: {},
  };

  const jobs: Record<string, JobRun> = {};
  const finished: Record<string, Pick<JobRun, 'result' | 'outputs'>> = {};
  for (const [id, job] of Object.entries(workflow.jobs)) {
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
  };
}
