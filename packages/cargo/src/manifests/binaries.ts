import { joinPath } from '@orb/core';
import { type Folders, isFile } from '../read/folders';
import { byText, resolvePath } from '../read/paths';
import { asList, asTable, asText, asTexts, brokenKey } from '../read/toml';
import type { Package } from './package';

export interface Binary {
  readonly name: string;
  readonly requiredFeatures: string[];
}

/** `src/main.rs`, `src/bin/<name>.rs` and `src/bin/<name>/main.rs`. */
async function inferBinaries(
  folders: Folders,
  { name, directory }: Package,
): Promise<{ name: string; path: string }[]> {
  const sources = joinPath(directory, 'src');
  const { entries } = await folders.open(sources);
  const found = entries.has('main.rs') ? [{ name, path: `${sources}/main.rs` }] : [];
  if (!entries.has('bin')) return found;
  const inBin = [...(await folders.open(`${sources}/bin`)).entries].map(
    async ([file, { kind }]) => {
      const path = `${sources}/bin/${file}`;
      if (file.startsWith('.')) return [];
      if (kind !== 'directory' && file.endsWith('.rs')) return [{ name: file.slice(0, -3), path }];
      const main = await folders.child(path, 'main.rs');
      return isFile(main) ? [{ name: file, path: `${path}/main.rs` }] : [];
    },
  );
  return found.concat((await Promise.all(inBin)).flat());
}

export async function readBinaries(folders: Folders, crate: Package): Promise<Binary[]> {
  const declared = asList(crate.manifest.data.bin).map((value) => {
    const target = asTable(value);
    const [name, path] = [asText(target.name), asText(target.path)];
    if (!name) throw brokenKey(crate.manifest, '[[bin]]', 'a [[bin]] has no name');
    return {
      name,
      path: path === undefined ? undefined : resolvePath(crate.directory, path),
      requiredFeatures: asTexts(target['required-features']),
    };
  });
  // In the 2015 edition, declaring one binary turns off the search for others.
  const searches =
    crate.fields.autobins ??
    (crate.manifest.data.bin === undefined || (crate.fields.edition ?? '2015') !== '2015');
  const inferred = (searches ? await inferBinaries(folders, crate) : []).filter(
    ({ name, path }) => !declared.some((target) => target.name === name || target.path === path),
  );
  return [
    ...declared.map(({ name, requiredFeatures }) => ({ name, requiredFeatures })),
    ...inferred.map(({ name }) => ({ name, requiredFeatures: [] })),
  ].sort((a, b) => byText(a.name, b.name));
}
