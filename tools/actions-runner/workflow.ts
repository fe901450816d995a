import * as v from 'valibot';
import { parse } from 'yaml';

const scalar = v.pipe(v.union([v.string(), v.number(), v.boolean()]), v.transform(String));
const table = v.optional(v.record(v.string(), scalar), {});

// Strict, so that a key which this runner would ignore fails the test instead.
const step = v.strictObject({
  name: v.optional(v.string()),
  id: v.optional(v.string()),
  if: v.optional(v.string()),
  uses: v.optional(v.string()),
  with: table,
  env: table,
  run: v.optional(v.string()),
});

const job = v.strictObject({
  name: v.optional(v.string()),
  needs: v.optional(
    v.pipe(
      v.union([v.string(), v.array(v.string())]),
      v.transform((needs) => [needs].flat()),
    ),
    [],
  ),
  if: v.optional(v.string()),
  'runs-on': v.string(),
  permissions: table,
  outputs: table,
  strategy: v.optional(v.strictObject({ 'fail-fast': v.literal(false), matrix: v.string() })),
  steps: v.array(step),
});

const workflow = v.strictObject({
  name: v.string(),
  on: v.record(v.string(), v.unknown()),
  permissions: v.record(v.string(), v.string()),
  concurrency: v.optional(v.record(v.string(), scalar)),
  defaults: v.strictObject({
    run: v.strictObject({
      shell: v.literal('bash'),
      'working-directory': v.optional(v.string(), ''),
    }),
  }),
  jobs: v.record(v.string(), job),
});

export type Step = v.InferOutput<typeof step>;
export type Job = v.InferOutput<typeof job>;
export type Workflow = v.InferOutput<typeof workflow>;

export function readWorkflow(text: string): Workflow {
  return v.parse(workflow, parse(text));
}
