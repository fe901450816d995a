import type { Reporter } from '@orb/core';

/** A reporter that keeps what it is told. */
export function recordingReporter(): Reporter & { lines: string[] } {
  const lines: string[] = [];
  return {
    lines,
    info: (message) => lines.push(message),
    warn: (message) => lines.push(`warning: ${message}`),
    output: (chunk) => lines.push(chunk.toString()),
    progress: (label) => ({ advance: () => undefined, finish: () => lines.push(label) }),
  };
}
