import * as v from 'valibot';
import { parseDocument } from './document';
import { commitSchema } from './release-record';
import { isChannel, isOrbRelease, isPlainVersion, isWellFormedTag } from './tag-grammar';

const checked = (test: (text: string) => boolean): v.GenericSchema<string> =>
  v.pipe(v.string(), v.check(test, 'is malformed'));

/** The part of a plan that applying it relies on. Reasons are worked out again. */
const schema = v.object({
  formatVersion: v.literal(1),
  commit: commitSchema,
  orbRelease: v.nullable(checked(isOrbRelease)),
  prerelease: v.nullable(checked(isChannel)),
  releaseAs: v.nullable(checked(isPlainVersion)),
  force: v.boolean(),
  releases: v.array(
    v.object({
      component: v.string(),
      version: v.string(),
      tag: checked(isWellFormedTag),
      previousTag: v.nullable(v.string()),
    }),
  ),
  skipped: v.array(
    v.object({
      component: v.string(),
      reason: v.string(),
      refusal: v.optional(v.object({ code: v.string(), message: v.string(), remedy: v.string() })),
    }),
  ),
});

export type SavedPlan = v.InferOutput<typeof schema>;

export function parseSavedPlan(bytes: Uint8Array, source: string): SavedPlan {
  const remedy = 'Make one with `orb-release plan --out=FILE`.';
  return parseDocument({ noun: 'saved plan', formatVersion: 1, schema, remedy }, bytes, source);
}
