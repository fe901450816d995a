import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type * as WorkflowParser from '@actions/workflow-parser';
import { rolldown } from 'rolldown';
import { scratchDirectory } from '../testing/scratch';

let parser: Promise<typeof WorkflowParser> | undefined;

/** The parser imports JSON without an import attribute, which only a bundler allows. */
async function loadParser(): Promise<typeof WorkflowParser> {
  const file = join(scratchDirectory('parser'), 'parser.mjs');
  const cwd = fileURLToPath(new URL('.', import.meta.url));
  const build = await rolldown({ cwd, input: '@actions/workflow-parser', platform: 'node' });
  await build.write({ file });
  await build.close();
  return (await import(file)) as typeof WorkflowParser;
}

/** What GitHub's own parser finds wrong with a workflow. */
export async function workflowErrors(content: string): Promise<string[]> {
  const { parseWorkflow, convertWorkflowTemplate, NoOperationTraceWriter } = await (parser ??=
    loadParser());
  const file = { name: 'workflow.yml', content };
  const { context, value } = parseWorkflow(file, new NoOperationTraceWriter());
  if (value) await convertWorkflowTemplate(context, value);
  return context.errors.getErrors().map(({ message }) => message);
}

/** This actionlint is older than `concurrency.queue`, which GitHub's parser accepts. */
const TOO_NEW = /^unexpected key "queue" for "concurrency"/;

export function actionlintErrors(input: string): string[] {
  // It would also call these two linters, on the machines that happen to have them.
  const args = ['-shellcheck=', '-pyflakes=', '-format={{json .}}', '-'];
  const { stdout } = spawnSync('actionlint', args, { input, encoding: 'utf8' });
  const found = JSON.parse(stdout) as { message: string }[];
  return found.map(({ message }) => message).filter((message) => !TOO_NEW.test(message));
}
