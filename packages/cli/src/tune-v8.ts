import { setFlagsFromString } from 'node:v8';

/** V8's defaults suit a server; a plan is over in a moment. */
const FLAGS = [
  // It ends before optimised code repays its compilation, so only very hot code gets that.
  '--interrupt-budget=4000000',
  // Reusing a small young heap costs less than touching new memory, until a workspace is huge.
  '--semi-space-growth-factor=1',
];

/** Not for commands that load more of Node later: a changed flag voids its precompiled code. */
export function tuneV8(): void {
  // Later versions of V8 lack some of these flags, and complain of them on stderr.
  if (process.versions.v8.startsWith('11.')) setFlagsFromString(FLAGS.join(' '));
}
