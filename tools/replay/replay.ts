import { CargoReader } from '@orb/cargo';
import { type Reason, ReleaseError, messageOf } from '@orb/core';
import { ObjectReader, RevisionTrees } from '@orb/git';
import * as v from 'valibot';

const commitId = v.pipe(v.string(), v.regex(/^[0-9a-f]{40,64}$/));
const labelSchema = v.object({
  base: commitId,
  head: commitId,
  must: v.array(v.string()),
  may: v.array(v.string()),
});

/** A right answer for two commits holds all of `must` and stays within `may`. */
export type Label = v.InferOutput<typeof labelSchema>;

export interface Replay {
  readonly answers: number;
  readonly required: number;
  readonly missed: readonly { head: string; component: string }[];
  readonly needless: readonly { head: string; component: string; reasons: readonly Reason[] }[];
}

const MAX_NEEDLESS_SHARE = 0.01;

export function parseLabels(text: string): Label[] {
  return text.split('\n').flatMap((line, index) => {
    try {
      return line.trim() === '' ? [] : v.parse(labelSchema, JSON.parse(line));
    } catch (error) {
      throw new ReleaseError(
        'invalid-document',
        `Line ${index + 1} is not a label: ${messageOf(error)}`,
        'Give one JSON object a line, with base, head, must and may.',
      );
    }
  });
}

export async function replay(repository: string, labels: readonly Label[]): Promise<Replay> {
  const objects = new ObjectReader(repository);
  const trees = new RevisionTrees(objects);
  const cargo = new CargoReader({ root: '' });
  const missed: Replay['missed'][number][] = [];
  const needless: Replay['needless'][number][] = [];
  let answers = 0;
  try {
    for (const { base, head, must, may } of labels) {
      const crates = await cargo.crates(trees.at(head));
      const compared = crates
        .filter(({ binaries }) => binaries.length > 0)
        .map(async ({ name }) => ({
          component: name,
          reasons: await cargo.rules(name).compare(trees.at(base), trees.at(head)),
        }));
      const affected = (await Promise.all(compared)).filter(({ reasons }) => reasons.length > 0);
      answers += affected.length;
      for (const component of must) {
        if (!affected.some((one) => one.component === component)) missed.push({ head, component });
      }
      for (const one of affected) if (!may.includes(one.component)) needless.push({ head, ...one });
    }
  } finally {
    objects.close();
  }
  const required = labels.reduce((sum, { must }) => sum + must.length, 0);
  return { answers, required, missed, needless };
}

export function passes({ answers, missed, needless }: Replay): boolean {
  return missed.length === 0 && needless.length <= answers * MAX_NEEDLESS_SHARE;
}
