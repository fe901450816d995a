import { existsSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { quoteForSh } from '@orb/core';
import { cargoHome } from './cargo-config';
import type { Toolchain } from './toolchain';

export interface Wrapping {
  /** The copy of the repository. */
  readonly root: string;
  readonly targetDirectory: string;
  readonly toolchain: Toolchain;
}

/** This machine's folders, and what stands for each in a binary. Where two match, the later wins. */
export function localFolders({ root, targetDirectory, toolchain }: Wrapping): [string, string][] {
  const { config, sysroot, commit } = toolchain;
  const folders: [string, string][] = [
    [cargoHome(config.cwd, config.env), '/cargo'],
    // rustc names this folder only where the rust-src component is installed.
    [join(sysroot, 'lib/rustlib/src/rust'), `/rustc/${commit}`],
    [root, '/build'],
    [targetDirectory, '/target'],
  ];
  return folders.flatMap(([folder, name]) =>
    [...new Set([folder, existsSync(folder) ? realpathSync(folder) : folder])].map(
      (path): [string, string] => [path, name],
    ),
  );
}

function usersWrapper({ config }: Toolchain): string[] {
  const wrapper = config.env.RUSTC_WRAPPER ?? config.program('build', 'rustc-wrapper');
  if (!wrapper) return [];
  return [wrapper.includes('/') ? resolve(config.cwd, wrapper) : wrapper];
}

/**
 * Cargo derives `-C metadata`, and so every symbol's name, from the absolute path of a crate that
 * lies outside the workspace's folder. Its place in the repository tells it apart just as well.
 */
const PLACE_AS_METADATA = `
  for word; do
    shift
    case $word in metadata=*) word="metadata=\${CARGO_MANIFEST_DIR#"$root"}@$CARGO_PKG_VERSION" ;; esac
    set -- "$@" "$word"
  done`;

/**
 * Writes the program for `RUSTC_WRAPPER`, which keeps this machine's folders out of the binaries.
 * `RUSTFLAGS` could do that only by replacing the repository's own flags. `prelude` holds shell
 * commands to run before each compilation.
 */
export function writeWrapper(wrapping: Wrapping, prelude: string): string {
  const { root, targetDirectory, toolchain } = wrapping;
  const remaps = localFolders(wrapping).map(([from, to]) => `--remap-path-prefix=${from}=${to}`);
  const words = (list: string[]): string => list.map(quoteForSh).join(' ');
  const script = `#!/bin/sh
root=${quoteForSh(root)}
if [ -n "$CARGO_MANIFEST_DIR" ]; then
${prelude}
fi
case $CARGO_MANIFEST_DIR/ in "$root"/*)
  # sccache would not know what a macro has read.
  [ -e "$CARGO_MANIFEST_DIR/.cargo-checksum.json" ] || export SCCACHE_RECACHE=1${toolchain.config.cwd === root ? '' : PLACE_AS_METADATA}
esac
exec ${words(usersWrapper(toolchain))} "$@" ${words(remaps)}
`;
  const path = join(targetDirectory, 'rustc-wrapper');
  // Cargo questions rustc anew when this file's time changes.
  if (!existsSync(path) || readFileSync(path, 'utf8') !== script)
    writeFileSync(path, script, { mode: 0o755 });
  return path;
}
