import { createRequire } from 'node:module';
import { stringify } from 'yaml';
import type { TestRepo } from '../testing/repo';
import { type Env, packedModules, run } from '../testing/run';
import { scratchDirectory, writeFiles } from '../testing/scratch';
import { quickNpx } from './quick-npx';

/** A value, or the values for some environments. */
export type Variables = Readonly<Record<string, string | { values: Record<string, string> }>>;

export interface PipelineRun {
  /** `PASS`, `FAIL`, or `WARN` for an allowed failure, by the name of each child pipeline's job. */
  readonly results: Readonly<Record<string, string>>;
  readonly log: string;
}

const PROGRAM = createRequire(import.meta.url).resolve('gitlab-ci-local/src/index.js');

/**
 * Runs a clone's pipeline with gitlab-ci-local, each job in a copy of its own and in no container.
 * Only `npm ci` is replaced. The clone keeps the caches for its next run.
 */
export async function runPipeline(
  clone: TestRepo,
  variables: Variables = {},
  env: Env = {},
): Promise<PipelineRun> {
  const home = scratchDirectory('home');
  writeFiles(home, {
    // A child pipeline reads this file again, but gets nothing from `--variable`.
    '.gitlab-ci-local/variables.yml': stringify({ global: variables }),
    'bin/npm': `#!/bin/sh\nln -s '${packedModules()}' node_modules\n`,
  });
  const flags = ['--shell-isolation', '--force-shell-executor', '--no-artifacts-to-source'];
  const { status, output } = await run(
    clone.root,
    process.execPath,
    [PROGRAM, ...flags, '--home', home],
    {
      PATH: `${home}/bin:${quickNpx().PATH}`,
      ...env,
    },
  );
  if (status !== 0 && !output.includes(' FAIL ')) throw new Error(output);
  const ends = output.matchAll(/\] -> (.+?) +finished in \S+ \w+ *(WARN|FAIL)?/g);
  const results = [...ends].map(([, job = '', verdict = 'PASS']) => [job, verdict] as const);
  return { results: Object.fromEntries(results), log: output };
}
