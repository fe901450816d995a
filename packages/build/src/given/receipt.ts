import {
  ReleaseError,
  buildFactsSchema,
  checksumDifferences,
  commitSchema,
  fileRecordSchema,
  parseDocument,
} from '@orb/core';
import { type Artifact, readDocument } from '@orb/disk';
import * as v from 'valibot';

/** Lies beside the files in a component's own output folder, and is never published. */
export const RECEIPT_FILE = 'orb-release-build.json';

const schema = v.object({
  formatVersion: v.literal(1),
  component: v.string(),
  version: v.string(),
  /** Null for a build of uncommitted changes. */
  commit: v.nullable(commitSchema),
  optimised: v.boolean(),
  files: v.array(v.object({ ...fileRecordSchema.entries, executable: v.boolean() })),
  facts: v.optional(buildFactsSchema),
});

export type Receipt = v.InferOutput<typeof schema>;

const REBUILD = 'Build it again with `orb-release build`, from the commit and plan being released.';

export function readReceipt(path: string): Receipt {
  return parseDocument(
    { noun: 'build receipt', formatVersion: 1, schema, remedy: REBUILD },
    readDocument(path),
    path,
  );
}

/** Refuses files that were built for something else, or changed on the way; restores their modes. */
export function applyReceipts(
  receipts: readonly Receipt[],
  wanted: { readonly version: string; readonly commit: string },
  artifacts: readonly Artifact[],
): Artifact[] {
  for (const { component, version, commit, optimised, files } of receipts) {
    const listed = artifacts.filter(({ name }) => files.some((file) => file.name === name));
    const [problem] = [
      ...(commit === wanted.commit
        ? []
        : [`built from ${commit ?? 'uncommitted changes'}, not ${wanted.commit}`]),
      ...(version === wanted.version ? [] : [`built as ${version}, not ${wanted.version}`]),
      ...(optimised ? [] : ['built without LTO, as for a pull request']),
      ...checksumDifferences(files, listed).map((line) => `changed after the build (${line})`),
    ];
    if (problem)
      throw new ReleaseError(
        'wrong-artifacts',
        `The artifacts of ${component} were ${problem}.`,
        REBUILD,
      );
  }
  const built = new Set(receipts.flatMap(({ files }) => files.map(({ name }) => name)));
  const stray = artifacts.find(({ name }) => !built.has(name));
  if (receipts[0] && stray) {
    throw new ReleaseError(
      'wrong-artifacts',
      `${stray.path} lies among the artifacts of ${receipts[0].component}, but its build did not write it.`,
      'Remove that file, or have the build make it.',
    );
  }
  const programs = receipts.flatMap(({ files }) =>
    files.filter((file) => file.executable).map((file) => file.name),
  );
  return artifacts.map((artifact) =>
    programs.includes(artifact.name) ? { ...artifact, executable: true } : artifact,
  );
}
