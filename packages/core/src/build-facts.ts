import * as v from 'valibot';

export const buildFactsSchema = v.object({
  /** Tracked files that the build read beyond its planned inputs, from the repository's root. */
  read: v.array(v.string()),
  /** Likewise the folders that it listed. A name that comes or goes there counts. */
  listed: v.array(v.string()),
  /** The toolchain and the options that the bytes depend on, for whoever builds them again. */
  builtWith: v.record(v.string(), v.string()),
});

/** What a build learns that the sources do not tell. It travels in receipts and in the tag. */
export type BuildFacts = v.InferOutput<typeof buildFactsSchema>;

/** Of files that were built by other means. */
export const NO_FACTS: BuildFacts = { read: [], listed: [], builtWith: {} };
