import { PassThrough } from 'node:stream';
import type { ExecutorContext, Task, TaskGraph } from '@nx/devkit';
import {
  type ComponentResult,
  cachedTask,
  executeEach,
  failedShare,
  reportFailure,
  resultOf,
} from '@orb/cli';
import { groupBy } from '@orb/core';
import { announcedConfiguration } from '../configuration';
import { leaveNote } from '../summary';
import { IRREVERSIBLE, type TargetName } from '../targets';
import { type ExecutorOptions, asTyped, commandOf, toFlags } from './options';

type Executor = (
  options: ExecutorOptions,
  context: ExecutorContext,
) => Promise<{ success: boolean }>;
type BatchExecutor = (
  tasks: TaskGraph,
  options: Readonly<Record<string, ExecutorOptions>>,
  overrides: unknown,
  context: ExecutorContext,
) => AsyncIterable<{ task: string; result: { success: boolean; terminalOutput: string } }>;

interface Job {
  readonly id: string;
  readonly component: string;
  readonly options: ExecutorOptions;
  readonly cached: boolean;
}

/** A configuration that only the release targets have, such as one for betas, is nothing to a build. */
function buildConfiguration({ projectGraph }: ExecutorContext): string | undefined {
  const configuration = announcedConfiguration();
  if (configuration === undefined) return undefined;
  const having = Object.values(projectGraph.nodes)
    .flatMap(({ data }) => Object.values(data.targets ?? {}))
    .filter(({ configurations = {} }) => configuration in configurations);
  const onlyOurs =
    having.length > 0 && having.every(({ executor }) => executor?.startsWith('nx-orb-release:'));
  return onlyOurs ? undefined : configuration;
}

function jobOf(
  target: TargetName,
  task: Pick<Task, 'id' | 'target' | 'overrides'>,
  given: ExecutorOptions,
  context: ExecutorContext,
): Job {
  const { project, target: name } = task.target;
  const { component = project, ...options } = asTyped(given, task.overrides as ExecutorOptions);
  const configuration =
    commandOf(target).flags.includes('configuration') && buildConfiguration(context);
  const cached = context.projectGraph.nodes[project]?.data.targets?.[name]?.cache === true;
  return {
    id: task.id,
    component: String(component),
    options: { ...options, ...(configuration && { configuration }) },
    cached: cached && IRREVERSIBLE.includes(target),
  };
}

/** Runs the target's command once, for jobs that have the same options. */
async function run(
  target: TargetName,
  [first, ...others]: readonly Job[],
  context: ExecutorContext,
  early: (result: ComponentResult) => void = () => undefined,
): Promise<ComponentResult[]> {
  if (!first) return [];
  const components = [...new Set([first, ...others].map(({ component }) => component))];
  try {
    if (first.cached) throw cachedTask([first, ...others].map(({ id }) => id).join(', '));
    const place = { cwd: context.root, graph: context.projectGraph };
    return await executeEach(
      commandOf(target),
      components,
      toFlags(target, first.options),
      place,
      early,
    );
  } catch (error) {
    await reportFailure(error, first.options.json === true);
    return components.map((component) => resultOf(component, failedShare(error)));
  }
}

export function executorOf(target: TargetName): Executor {
  return async (options, context) => {
    const { projectName: project = '', targetName = target, taskGraph } = context;
    const tasks = Object.values(taskGraph?.tasks ?? {});
    const task = tasks.find(
      (one) => one.target.project === project && one.target.target === targetName,
    ) ?? {
      id: `${project}:${targetName}`,
      target: { project, target: targetName },
      overrides: {},
    };
    const results = await run(target, [jobOf(target, task, options, context)], context);
    // The terminal of a task is a pane. These variables name the `nx` that it lies in.
    const nx =
      process.env.NX_INVOCATION_ANCESTOR_PIDS?.split(',').at(-1) ??
      process.env.NX_INVOCATION_ROOT_PID;
    if (nx && tasks.length > 1 && process.stdout.isTTY)
      leaveNote(context.root, { nx, task: task.id, results });
    return { success: results.every(({ success }) => success) };
  };
}

/**
 * Tasks with the same options become one run of the command, and so share one plan. What the run
 * prints goes to the batch's log, or its pane. Nx fills a task's own pane only from what is yielded.
 */
export function batchExecutorOf(target: TargetName): BatchExecutor {
  return async function* ({ tasks }, optionsByTask, _, context) {
    const jobs = Object.values(tasks)
      .sort((a, b) => (a.id < b.id ? -1 : 1))
      .map((task) => jobOf(target, task, optionsByTask[task.id] ?? {}, context));
    const inPanes = process.env.NX_TUI === 'true';
    const all: ComponentResult[] = [];
    for (const group of groupBy(jobs, ({ options, cached }) =>
      JSON.stringify([options, cached]),
    ).values()) {
      const startTime = Date.now();
      const results = new PassThrough({ objectMode: true });
      const ticked = new Map<string, boolean>();
      const tick = (result: ComponentResult): void => {
        if (ticked.get(result.component) !== result.success) results.write(result);
        ticked.set(result.component, result.success);
      };
      // Outside the terminal UI a tick is a heading, which would cut into the others' output.
      void run(target, group, context, inPanes ? tick : undefined).then(
        (final) => {
          all.push(...final);
          final.forEach(tick);
          results.end();
        },
        (error: Error) => results.destroy(error),
      );
      for await (const { component, success, text } of results as AsyncIterable<ComponentResult>) {
        // Elsewhere Nx has shown the batch's log, and would show this a second time.
        const terminalOutput = inPanes ? text : '';
        const result = { success, terminalOutput, startTime, endTime: Date.now() };
        for (const { id } of group.filter((job) => job.component === component))
          yield { task: id, result };
      }
    }
    const nx = String(process.ppid);
    if (inPanes && jobs[0]) leaveNote(context.root, { nx, task: jobs[0].id, results: all });
  };
}
