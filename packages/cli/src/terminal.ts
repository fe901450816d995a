import { type Progress, type Reporter, TOKEN_VARIABLES, oneLine, redact } from '@orb/core';
import { colour, formatSize } from './render/style';

const CLEAR_LINE = '\r\x1b[K';
const BAR_WIDTH = 24;
/** Smaller files are done before a report on them could be read. */
const REPORTED_BYTES = 16 * 1024 * 1024;

export function withoutSecrets(text: string, env: NodeJS.ProcessEnv): string {
  const tokens = TOKEN_VARIABLES.map((name) => env[name]?.trim());
  // A value too short to be a token would blot out ordinary words.
  return redact(
    text,
    tokens.filter((token) => token !== undefined && token.length >= 8),
  );
}

interface Stream {
  readonly isTTY?: boolean;
  readonly columns?: number;
  write(chunk: Buffer | string): unknown;
}

/** Calls `show` each time the work has advanced by one of `steps`. */
function inSteps(steps: number, total: number, show: (share: number) => void): Progress['advance'] {
  let [done, shown] = [0, 0];
  return (bytes) => {
    const step = Math.min(steps, Math.floor(((done += bytes) / total) * steps));
    if (total >= REPORTED_BYTES && step > shown) show((shown = step) / steps);
  };
}

function amount(share: number, total: number): string {
  return `${Math.round(share * 100)}% of ${formatSize(total)}`;
}

/** Progress is a bar on a terminal, and plain lines in CI or a pipe. */
export function terminalReporter(stream: () => Stream, env: NodeJS.ProcessEnv): Reporter {
  let barShown = false;
  const write = (text: string, isBar = false): void => {
    stream().write((barShown ? CLEAR_LINE : '') + withoutSecrets(text, env));
    barShown = isBar;
  };
  const bar = (label: string, total: number): Progress => ({
    advance: inSteps(100, total, (share) => {
      const blocks = '█'.repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
      // A line that wraps cannot be cleared. A terminal of unknown width reports 0.
      const room = (stream().columns || 80) - 1;
      write(oneLine(`${blocks} ${amount(share, total)} ${label}`, room), true);
    }),
    finish: () => write(''),
  });
  const lines = (label: string, total: number): Progress => ({
    advance: inSteps(4, total, (share) => write(`${oneLine(label)}: ${amount(share, total)}\n`)),
    finish: () => undefined,
  });
  return {
    info: (message) => write(`${message}\n`),
    warn: (message) => write(`${colour.yellow('warning:')} ${message}\n`),
    output: (chunk) => write(chunk.toString()),
    progress: (label, total) =>
      (stream().isTTY && !env.CI && env.TERM !== 'dumb' ? bar : lines)(label, total),
  };
}
