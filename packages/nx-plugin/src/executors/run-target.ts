import type { ExecutorContext, TaskGraph } from '@nx/devkit';
import { execute, reportFailure } from '@orb/cli';
import type { TargetName } from '../targets';
import { type ExecutorOptions, commandOf, toFlags } from './options';

type Executor = (
  options: ExecutorOptions,
  context: ExecutorContext,
) => Promise<{ success: boolean }>;
type BatchResults = Record<string, { success: boolean; terminalOutput: string }>;
type BatchExecutor = (
  tasks: TaskGraph,
  options: Readonly<Record<string, ExecutorOptions>>,
  overrides: unknown,
  context: ExecutorContext,
) => Promise<BatchResults>;

/** Runs the target's command once, and returns the components that it failed for. */
async function run(
  target: TargetName,
  components: readonly string[],
  options: ExecutorOptions,
  context: ExecutorContext,
): Promise<readonly string[]> {
  try {
    const place = { cwd: context.root, graph: context.projectGraph };
    const { status, failedComponents } = await execute(
      commandOf(target),
      components,
      toFlags(target, options),
      place,
    );
    return status === 0 ? [] : (failedComponents ?? components);
  } catch (error) {
    await reportFailure(error, options.json === true);
    return components;
  }
}

export function executorOf(target: TargetName): Executor {
  return async (options, context) => {
    const failed = await run(
      target,
      [String(options.component ?? context.projectName)],
      options,
      context,
    );
    return { success: failed.length === 0 };
  };
}

/** Tasks with the same options become one run of the command, and so share one plan. */
export function batchExecutorOf(target: TargetName): BatchExecutor {
  return async ({ tasks }, optionsByTask, _, context) => {
    const groups = new Map<string, { options: ExecutorOptions; components: Map<string, string> }>();
    for (const [id, { component, ...options }] of Object.entries(optionsByTask).sort(([a], [b]) =>
      a < b ? -1 : 1,
    )) {
      const key = JSON.stringify(options);
      const group = groups.get(key) ?? { options, components: new Map<string, string>() };
      groups.set(key, group);
      group.components.set(id, String(component ?? tasks[id]?.target.project));
    }
    const results: BatchResults = {};
    for (const { options, components } of groups.values()) {
      const failed = await run(target, [...components.values()], options, context);
      for (const [id, name] of components)
        results[id] = { success: !failed.includes(name), terminalOutput: '' };
    }
    return results;
  };
}
