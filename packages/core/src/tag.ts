import { ReleaseError } from './errors';
import { isWellFormedTag } from './tag-grammar';
import { type Version, formatVersion, parseVersion } from './version';

export const TAG_REFS = 'refs/tags/';
/** One ref for each version, whatever its suffix, on the same object as its tag. */
export const CLAIM_REFS = 'refs/orb-release/';

export interface ReleaseTag {
  readonly name: string;
  readonly component: string;
  readonly version: Version;
  /** What follows `+`. */
  readonly orbRelease: string | null;
}

/** Lenient: any `<component>/v<version>` is a release, however it was made. */
export function parseTag(name: string): ReleaseTag | undefined {
  const slash = name.lastIndexOf('/');
  if (slash < 1 || name[slash + 1] !== 'v') return undefined;
  const version = parseVersion(name.slice(slash + 2));
  if (!version) return undefined;
  const plus = name.indexOf('+', slash);
  const orbRelease = plus < 0 ? null : name.slice(plus + 1);
  return { name, component: name.slice(0, slash), version, orbRelease };
}

export function requireTag(name: string): ReleaseTag {
  const tag = parseTag(name.startsWith(TAG_REFS) ? name.slice(TAG_REFS.length) : name);
  if (tag && !tag.name.startsWith('refs/')) return tag;
  throw new ReleaseError(
    'not-a-release-tag',
    `"${name}" is not a release tag.`,
    'Name a tag of the form <component>/v<version>, such as orb-ui/v0.0.4+KK.',
  );
}

/** Strict: refuses whatever the grammar or git does not allow. */
export function formatTag(component: string, version: Version, orbRelease: string | null): string {
  const name = `${component}/v${formatVersion(version)}${orbRelease ? `+${orbRelease}` : ''}`;
  if (isWellFormedTag(name) && !name.includes('.lock/')) return name;
  throw new ReleaseError(
    'invalid-tag',
    `"${name}" cannot be a release tag.`,
    'Name the component with ASCII letters, digits, "-", "_" and ".", or set its `release` option to false.',
  );
}

/** The same for `v0.0.5+KK` and `v0.0.5+LL`, which are one version. */
export function versionKey(tag: Pick<ReleaseTag, 'component' | 'version'>): string {
  return `${tag.component}/v${formatVersion(tag.version)}`;
}

export function claimRef(tag: ReleaseTag): string {
  return CLAIM_REFS + versionKey(tag);
}
