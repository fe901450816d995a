import { type FileRecord, ReleaseError, checkArtifactNames } from '@orb/core';
import { releaseFileNames } from '../release-files';

const SIZE_LIMIT = 2 * 1024 ** 3;
const MOST_ASSETS = 1000;

export function renamedAsset(name: string, outcome: string): ReleaseError {
  return new ReleaseError(
    'github-asset-name',
    `GitHub ${outcome}, so the checksums of "${name}" would name a file that is not there.`,
    'Name the artifact with letters, digits, "_", "+", "@" and "-", and single dots between them.',
  );
}

/** Refuses what GitHub would refuse or silently rename. */
export function checkGitHubFiles(files: readonly FileRecord[]): void {
  checkArtifactNames(files.map((file) => file.name));
  const count = releaseFileNames(files).length;
  if (count > MOST_ASSETS) {
    throw new ReleaseError(
      'github-limit',
      `${files.length} artifacts make ${count} files with their checksums; a GitHub release holds ${MOST_ASSETS}.`,
      'Pack the artifacts into an archive.',
    );
  }
  for (const { name, size } of files) {
    if (!name.split('.').every((part) => /^[\w+@-]+$/.test(part))) {
      throw renamedAsset(name, 'would rename this file');
    }
    if (size > 0 && size < SIZE_LIMIT) continue;
    throw new ReleaseError(
      'github-limit',
      `${name} has ${size} bytes; a file on GitHub must be under 2 GiB and not empty.`,
      size === 0 ? 'Leave it out of the artifacts.' : 'Compress or split it, or use a directory.',
    );
  }
}
