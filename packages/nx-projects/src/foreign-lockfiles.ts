import { type FileTree, joinPath } from '@orb/core';

/** Other languages' lockfiles, by a file that shows a project to be in that language. */
const FOREIGN_LOCKFILES: readonly [marker: RegExp, names: readonly string[]][] = [
  [/^Cargo\.toml$/, ['Cargo.toml', 'Cargo.lock']],
  [/^go\.mod$|\.go$/, ['go.mod', 'go.sum', 'go.work', 'go.work.sum']],
  [/^pyproject\.toml$/, ['uv.lock', 'poetry.lock']],
];

export const FOREIGN_LOCKFILE_NAMES = FOREIGN_LOCKFILES.flatMap(([, names]) => names);

/**
 * Paths in the folders above a project, given the names of the files in its own folder and in the
 * folders just below. We do not read them, so any change to one counts.
 */
export function foreignLockfiles(directory: string, files: readonly string[]): string[] {
  const names = FOREIGN_LOCKFILES.flatMap(([marker, lockfiles]) =>
    files.some((file) => marker.test(file)) ? lockfiles : [],
  );
  const segments = directory.split('/');
  return segments.flatMap((_, depth) =>
    names.map((name) => joinPath(segments.slice(0, depth).join('/'), name)),
  );
}

/** The names that `foreignLockfiles` takes. A Tauri app has src-tauri/Cargo.toml, a Go one cmd/main.go. */
export async function namesNearTop(tree: FileTree, directory: string): Promise<string[]> {
  const own = [...(await tree.list(directory))];
  const folders = own.filter(([, { kind }]) => kind === 'directory' && directory !== '');
  const below = await Promise.all(folders.map(([name]) => tree.list(joinPath(directory, name))));
  return [...own.map(([name]) => name), ...below.flatMap((entries) => [...entries.keys()])];
}
