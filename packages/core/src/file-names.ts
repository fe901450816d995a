import { ReleaseError } from './errors';
import { RECORD_FILE, SUMS_FILE, isSafeFileName } from './release-record';

const LONGEST_NAME_BYTES = 255;

export function checksumFileName(name: string): string {
  return `${name}.sha256`;
}

export function checkFileName(name: string): void {
  if (isSafeFileName(name) && Buffer.byteLength(name) <= LONGEST_NAME_BYTES) return;
  throw new ReleaseError(
    'unsafe-name',
    `${JSON.stringify(name.slice(0, 300))} cannot be the name of a file in a release.`,
    'Use a short name without slashes, colons, control characters or spaces at its ends.',
  );
}

/** Refuses names that could not all stand in one folder, on any file system, with our own files. */
export function checkArtifactNames(names: readonly string[]): void {
  const owners = new Map<string, string>();
  const claim = (name: string, owner: string): void => {
    checkFileName(name);
    const key = name.normalize('NFC').toLowerCase();
    const earlier = owners.get(key);
    if (earlier !== undefined) {
      throw new ReleaseError(
        'artifact-name-clash',
        `Two files of the release would have one name: ${earlier} and ${owner}.`,
        'Rename the artifact, or narrow the `artifacts` option. Names must differ by more than case.',
      );
    }
    owners.set(key, owner);
  };
  for (const name of [SUMS_FILE, RECORD_FILE]) claim(name, `the generated "${name}"`);
  for (const name of names) claim(name, `the artifact "${name}"`);
  for (const name of names) claim(checksumFileName(name), `the checksum file of "${name}"`);
}

/** A component's name as a file name: `@acme/web` gives `acme-web`, as `npm pack` does. */
export function artifactStem(componentName: string): string {
  return componentName.replace(/^@/, '').replace(/[^\p{L}\p{N}._+-]+/gu, '-');
}

/** `.deb` or `.tar.gz`, but not the end of a version, as in `tool-1.2`. */
export function extensionOf(fileName: string): string {
  return /(?<=.)(?:\.tar)?\.(?:[a-z][a-z0-9]*|7z)$/i.exec(fileName)?.[0] ?? '';
}
