import * as v from 'valibot';

const id = v.pipe(v.number(), v.safeInteger());

export const assetSchema = v.object({
  id,
  name: v.string(),
  size: v.number(),
  /** Beside the documented states there is `starter`, left by an upload that broke off. */
  state: v.string(),
  /** Null on assets from before June 2025, and absent on older Enterprise servers. */
  digest: v.nullish(v.string()),
});

export const releaseSchema = v.object({
  id,
  tag_name: v.string(),
  draft: v.boolean(),
  body: v.nullish(v.string()),
  published_at: v.nullish(v.string()),
  html_url: v.string(),
  upload_url: v.string(),
  assets: v.array(assetSchema),
});

export const repositorySchema = v.object({
  archived: v.optional(v.boolean()),
  permissions: v.optional(
    v.object({ pull: v.optional(v.boolean()), push: v.optional(v.boolean()) }),
  ),
});

export const refSchema = v.object({ ref: v.string() });

export const rulesetSchema = v.looseObject({
  id,
  name: v.string(),
  conditions: v.nullish(
    v.looseObject({
      ref_name: v.optional(v.looseObject({ include: v.optional(v.array(v.string())) })),
    }),
  ),
});

export const immutableReleasesSchema = v.object({ enabled: v.boolean() });

export const ignored = v.unknown();

export type Asset = v.InferOutput<typeof assetSchema>;
export type Release = v.InferOutput<typeof releaseSchema>;
export type Repository = v.InferOutput<typeof repositorySchema>;
