import { createHash } from 'node:crypto';
import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { messageOf } from '@orb/core';
import type { GitHubStandIn } from '../github-stand-in';
import type { TestRepo } from '../testing/repo';
import { type Env, packedModules, run } from '../testing/run';
import { scratchDirectory, writeFiles } from '../testing/scratch';
import { type Scope, fill, fillAll, holds } from './expressions';
import type { Machine, RunState } from './machine';
import { STOCK_ACTIONS } from './stock-actions';
import type { Job, Step } from './workflow';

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

export interface Run {
  readonly host: Host;
  readonly state: RunState;
  readonly folder: string;
}

type StepRun = Pick<JobRun, 'outputs' | 'summary' | 'log'> & { readonly ok: boolean };

export const SILENT = { outputs: {}, summary: '', log: '' };

function readPairs(file: string): Record<string, string> {
  const lines = readFileSync(file, 'utf8').matchAll(/^([^=\n]+)=(.*)$/gm);
  return Object.fromEntries([...lines].map(([, name = '', value = '']) => [name, value]));
}

async function runScript(
  { host, state, folder }: Run,
  machine: Machine,
  script: string,
  env: Env,
): Promise<StepRun> {
  const { workspace } = machine;
  const cwd = join(workspace, folder);
  if (/^npm ci( --ignore-scripts)?$/.test(script)) {
    symlinkSync(packedModules(), join(cwd, 'node_modules'));
    return { ...SILENT, ok: true };
  }
  const temp = scratchDirectory('step');
  writeFiles(temp, { script, output: '', summary: '', env: '', path: '' });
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
    GITHUB_ENV: join(temp, 'env'),
    GITHUB_PATH: join(temp, 'path'),
    RUNNER_TEMP: machine.temp,
    XDG_CACHE_HOME: `${workspace}-cache`,
    npm_config_offline: 'true',
    NODE_EXTRA_CA_CERTS: undefined,
    ...host.env,
    ...machine.env,
    ...env,
  });
  Object.assign(machine.env, readPairs(join(temp, 'env')));
  const added = readFileSync(join(temp, 'path'), 'utf8').trim();
  if (added) machine.env.PATH = [added, host.env?.PATH ?? process.env.PATH].join(delimiter);
  return {
    ok: status === 0,
    outputs: readPairs(join(temp, 'output')),
    summary: readFileSync(join(temp, 'summary'), 'utf8'),
    log: output,
  };
}

async function runStep(run: Run, machine: Machine, step: Step, scope: Scope): Promise<StepRun> {
  if (step.run !== undefined)
    return runScript(run, machine, fill(step.run, scope), fillAll(step.env, scope));
  const name = step.uses?.replace(/@.*/, '') ?? '';
  const action = STOCK_ACTIONS[name];
  if (!action) throw new Error(`Nothing stands in for ${step.uses}.`);
  try {
    if (name === run.state.outage) throw new Error(`${name} is down.`);
    return { ...SILENT, outputs: action(machine, fillAll(step.with, scope)) ?? {}, ok: true };
  } catch (error) {
    return { ...SILENT, ok: false, log: `${messageOf(error)}\n` };
  }
}

export async function runJob(run: Run, job: Job, outer: Scope['contexts']): Promise<JobRun> {
  const { permissions } = job;
  const [workspace, temp] = [scratchDirectory('job'), scratchDirectory('temp')];
  const machine: Machine = {
    state: run.state,
    workspace,
    temp,
    permissions,
    env: {},
    afterwards: [],
  };
  const hashFile = (path: string): string =>
    existsSync(join(workspace, path))
      ? createHash('sha256')
          .update(readFileSync(join(workspace, path)))
          .digest('hex')
      : '';
  const steps: Record<string, Pick<StepRun, 'outputs'>> = {};
  let [failed, summary, log] = [false, '', ''];
  const scope = (): Scope => ({
    contexts: { ...outer, steps, env: machine.env, runner: { temp } },
    succeeded: !failed,
    failed,
    hashFile,
  });
  for (const step of job.steps) {
    if (!holds(step.if, scope())) continue;
    const done = await runStep(run, machine, step, scope());
    if (step.id) steps[step.id] = { outputs: done.outputs };
    failed ||= !done.ok;
    summary += done.summary;
    log += done.log;
  }
  if (!failed) for (const work of machine.afterwards) work();
  const outputs = fillAll(job.outputs, scope());
  return { result: failed ? 'failure' : 'success', outputs, summary, log };
}
