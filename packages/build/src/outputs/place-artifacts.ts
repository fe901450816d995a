import { chmod, constants, copyFile, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { ReleaseError } from '@orb/core';
import { plainMode, writeArchive } from '../formats/tar';
import type { BuildRequest, BuiltFile } from '../build-request';
import type { Output } from './find-outputs';

export interface NamedOutput extends Pick<Output, 'path' | 'members'> {
  readonly name: string;
  /** How an error names it, where its path would not help. */
  readonly label?: string;
}

export function underOwnName(output: Output): NamedOutput {
  return { ...output, name: `${basename(output.path)}${output.members ? '.tar.gz' : ''}` };
}

function refuseDuplicates(componentName: string, artifacts: readonly NamedOutput[]): void {
  const seen = new Map<string, NamedOutput>();
  for (const artifact of artifacts) {
    // On macOS and Windows, names that differ in case alone are one file.
    const key = artifact.name.toLowerCase();
    const twin = seen.get(key);
    if (twin) {
      throw new ReleaseError(
        'duplicate-artifact',
        `Two artifacts of ${componentName} would be named "${artifact.name}": ${twin.label ?? twin.path} and ${artifact.label ?? artifact.path}.`,
        'A release is one flat folder. Rename one of them, or narrow the "artifacts" globs.',
      );
    }
    seen.set(key, artifact);
  }
}

/** Copies files and packs folders into the request's `outDirectory`. */
export async function placeArtifacts(
  request: BuildRequest,
  artifacts: readonly NamedOutput[],
): Promise<BuiltFile[]> {
  refuseDuplicates(request.component.name, artifacts);
  const files: BuiltFile[] = [];
  for (const { name, path: source, members } of artifacts) {
    const path = join(request.outDirectory, name);
    if (members) {
      await writeArchive(source, members, path);
    } else {
      await copyFile(source, path, constants.COPYFILE_FICLONE);
      await chmod(path, plainMode((await stat(source)).mode));
    }
    files.push({ name, path });
  }
  return files.sort((a, b) => (a.name < b.name ? -1 : 1));
}
