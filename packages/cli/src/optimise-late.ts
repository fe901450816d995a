import { setFlagsFromString } from 'node:v8';

/**
 * Most commands end before optimised code repays its compilation, so only very hot code gets it.
 * Call this once Node's own modules are loaded: a changed flag voids their precompiled code.
 */
export function optimiseLate(): void {
  // Later versions of V8 lack this flag, and complain of it on stderr.
  if (process.versions.v8.startsWith('11.')) setFlagsFromString('--interrupt-budget=4000000');
}
