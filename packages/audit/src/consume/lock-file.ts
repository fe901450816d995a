import {
  type FileRecord,
  commitSchema,
  fileRecordSchema,
  isComponentName,
  parseDocument,
  parseTag,
} from '@orb/core';
import { type DestinationAddress, addressSchema } from '@orb/publish';
import * as v from 'valibot';

const release = v.pipe(
  v.object({
    component: v.pipe(v.string(), v.check(isComponentName, 'is no component name')),
    version: v.string(),
    tag: v.string(),
    commit: commitSchema,
    files: v.pipe(v.array(fileRecordSchema), v.minLength(1, 'must name a file')),
  }),
  v.check(
    ({ component, tag }) => parseTag(tag)?.component === component,
    'its tag is not a release of its component',
  ),
);

const schema = v.object({
  formatVersion: v.literal(1),
  orbRelease: v.string(),
  sources: v.pipe(v.array(addressSchema), v.minLength(1, 'must name a destination')),
  releases: v.pipe(
    v.array(release),
    v.minLength(1, 'must name a release'),
    v.check(
      (releases) => new Set(releases.map(({ component }) => component)).size === releases.length,
      'must name each component once',
    ),
  ),
});

export interface LockedRelease {
  readonly component: string;
  readonly version: string;
  readonly tag: string;
  readonly commit: string;
  readonly files: readonly FileRecord[];
}

/** The bill of one orb release. */
export interface LockFile<Source = { readonly type: string }> {
  readonly formatVersion: 1;
  readonly orbRelease: string;
  /** The destinations, with every default resolved. */
  readonly sources: readonly Source[];
  readonly releases: readonly LockedRelease[];
}

export function parseLockFile(bytes: Uint8Array, name: string): LockFile<DestinationAddress> {
  const remedy = 'Make one with `orb-release lock AA --out=FILE`.';
  return parseDocument({ noun: 'lock file', formatVersion: 1, schema, remedy }, bytes, name);
}
