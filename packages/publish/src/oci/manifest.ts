import type { FileRecord } from '@orb/core';
import { Meter } from '@orb/disk';
import * as v from 'valibot';
import type { GeneratedFile } from '../release-files';

export const MANIFEST_TYPE = 'application/vnd.oci.image.manifest.v1+json';
const ARTIFACT_TYPE = 'application/vnd.nx-orb-release.release.v1';
/** ORAS names the file of a layer by this. */
const TITLE = 'org.opencontainers.image.title';
const TAG = 'dev.nx-orb-release.tag';
const ATTEMPT = 'dev.nx-orb-release.attempt';

const empty = Buffer.from('{}');

/** An artifact has no configuration, and the specification has this blob stand for none. */
export const EMPTY_CONFIG: GeneratedFile = {
  name: 'config',
  bytes: empty,
  ...new Meter().add(empty).digest(),
};

const annotations = v.nullish(v.record(v.string(), v.string()), {});

/** Whatever a tag points at. An index has no layers. */
export const manifestSchema = v.object({
  annotations,
  layers: v.nullish(
    v.array(
      v.object({
        digest: v.pipe(v.string(), v.regex(/^sha256:[0-9a-f]{64}$/)),
        size: v.number(),
        annotations,
      }),
    ),
    [],
  ),
});

export interface Manifest {
  /** The release's tag in git, if this tool wrote the manifest. */
  readonly tag: string | undefined;
  readonly files: readonly FileRecord[];
}

export function readManifest({
  annotations,
  layers,
}: v.InferOutput<typeof manifestSchema>): Manifest {
  const files = layers.map(({ digest, size, annotations }) => ({
    name: annotations[TITLE] ?? digest,
    size,
    sha256: digest.slice('sha256:'.length),
  }));
  return { tag: annotations[TAG], files };
}

/**
 * It holds no time, so every job writes the same bytes for a release. Deleting a manifest deletes
 * all of its tags, so that of an attempt holds the attempt's name, which makes it unlike any other.
 */
export function formatManifest(
  tag: string,
  files: readonly FileRecord[],
  attempt?: string,
): Buffer {
  const blob = (mediaType: string, { sha256, size }: FileRecord): object => ({
    mediaType,
    digest: `sha256:${sha256}`,
    size,
  });
  const config = blob('application/vnd.oci.empty.v1+json', EMPTY_CONFIG);
  const layers = files.map((file) => ({
    ...blob('application/octet-stream', file),
    annotations: { [TITLE]: file.name },
  }));
  return Buffer.from(
    JSON.stringify({
      schemaVersion: 2,
      mediaType: MANIFEST_TYPE,
      artifactType: ARTIFACT_TYPE,
      config,
      layers,
      annotations: { [TAG]: tag, [ATTEMPT]: attempt },
    }),
  );
}

/** What stands in for an attempt in a registry that does not delete. It names no release. */
export function formatWithdrawn(): Buffer {
  return formatManifest('', [EMPTY_CONFIG]);
}
