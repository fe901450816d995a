import * as v from 'valibot';
import type { GitHubApi } from './api';
import { GitHubFailure } from './failures';

export const TAGS_A_LOOKUP = 100;

const foundSchema = v.nullable(v.object({ databaseId: v.number(), isDraft: v.boolean() }));

/** `null` where a tag has no release and no draft. Of several drafts, GitHub names one. */
export type Found = v.InferOutput<typeof foundSchema>;

/**
 * Asks for the releases of many tags in one request, drafts included, which only GraphQL can.
 * `undefined` where that does not answer, as without a token: each caller has a slower way.
 */
export async function lookUpTags(
  api: GitHubApi,
  tags: readonly string[],
): Promise<Found[] | undefined> {
  if (!api.transport.hasToken) return undefined;
  const { repository, apiUrl } = api.address;
  const [owner, name] = repository.split('/').map((part) => JSON.stringify(part));
  const fields = tags.map(
    (tag, n) => `t${n}: release(tagName: ${JSON.stringify(tag)}) { databaseId isDraft }`,
  );
  const answers = v.object(Object.fromEntries(tags.map((_, n) => [`t${n}`, foundSchema])));
  try {
    const { data } = await api.once({
      action: `look up the releases of ${api.place}`,
      method: 'POST',
      path: `${apiUrl.replace(/\/v3$/, '')}/graphql`,
      data: { query: `{ repository(owner: ${owner}, name: ${name}) { ${fields.join(' ')} } }` },
      // A field that failed is null too, and only `errors` tells it from one that is absent.
      reply: v.object({ data: v.object({ repository: answers }), errors: v.optional(v.never()) }),
    });
    return tags.map((_, n) => data.repository[`t${n}`] ?? null);
  } catch (error) {
    if (error instanceof GitHubFailure) return undefined;
    throw error;
  }
}
