import { ReleaseError, plural } from '@orb/core';
import type { BuildRequest } from '../build-request';
import { plannedInputs } from '../planned-inputs';
import type { ScratchCopy } from './check-out';

/**
 * A binary that embeds an LFS pointer compiles without complaint. So content that the copy lacks
 * is an error where it is among the component's inputs, and a warning elsewhere.
 */
export async function checkMissingContent(request: BuildRequest, copy: ScratchCopy): Promise<void> {
  const { component, reporter } = request;
  const gaps = [
    {
      paths: copy.absentFiles,
      noun: 'file',
      remedy: 'In a partial clone, make its remote reachable. Otherwise run `git fsck`.',
    },
    {
      paths: copy.pointers,
      noun: 'LFS file',
      remedy: 'Install git-lfs and run `git lfs fetch`.',
    },
    {
      paths: copy.absentSubmodules,
      noun: 'submodule',
      remedy: 'Run `git submodule update --init --recursive`.',
    },
  ].filter(({ paths }) => paths.length > 0);
  if (gaps.length === 0) return;
  const inputs = await plannedInputs(request);
  for (const { paths, noun, remedy } of gaps) {
    const needed = paths.find((path) => inputs?.explain(path).counts !== 'no');
    if (needed !== undefined) {
      throw new ReleaseError(
        'missing-content',
        `${component.name} is built from the ${noun} ${needed}, whose content this clone lacks.`,
        remedy,
      );
    }
    reporter.warn(`Building without ${plural(paths.length, noun)}, such as ${paths[0]}. ${remedy}`);
  }
}
