import type { Reach } from '../reach/reach';
import { NOWHERE } from '../read/folders';
import type { BuildChoice } from '../settings/build-settings';
import { configuredFiles, crossFiles, vendoredFiles } from './configured-files';
import { packagedFiles } from './packaged-files';

/**
 * What configuration and packaging bring into one component's build, each with the reason. Some of it
 * is found by listing folders, so a file that was deleted is known only from `former`.
 */
export async function namedFiles(
  reach: Reach,
  choice: BuildChoice,
  former?: Reach,
): Promise<Map<string, string>> {
  const found = [former ?? [], reach]
    .flat()
    .flatMap((end) => [
      configuredFiles(end.build),
      choice.cross ? crossFiles(end) : [],
      choice.formats
        ? packagedFiles(end.build.revision.folders, end.component, choice.formats)
        : [],
    ]);
  const named = (await Promise.all([...found, vendoredFiles(reach)])).flat();
  return new Map(named.filter(([path]) => path !== NOWHERE));
}
