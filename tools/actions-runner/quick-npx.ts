import { delimiter } from 'node:path';
import type { Env } from '../testing/run';
import { scratchDirectory, writeFiles } from '../testing/scratch';

const SCRIPT = `#!/bin/sh
[ "$1" = --no-install ] || { echo "npx would install $1" >&2; exit 1; }
program=$2
shift 2
exec "node_modules/.bin/$program" "$@"
`;

/** An npx that only starts an installed program. The real one costs a CPU-second for each step. */
export function quickNpx(): Env {
  const folder = scratchDirectory('bin');
  writeFiles(folder, { npx: SCRIPT });
  return { PATH: folder + delimiter + (process.env.PATH ?? '') };
}
