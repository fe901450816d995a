import { type Progress, type Reporter, oneLine, redact } from '@orb/core';
import { colour, formatSize } from './render/style';

const BAR_WIDTH = 24;
/** Smaller files are done before a report on them could be read. */
const REPORTED_BYTES = 16 * 1024 * 1024;

export function withoutSecrets(text: string, env: NodeJS.ProcessEnv): string {
  const tokens = [env.GITHUB_TOKEN, env.GH_TOKEN, env.GH_ENTERPRISE_TOKEN];
  // A value too short to be a token would blot out ordinary words.
  return redact(
    text,
    tokens.filter((token) => token !== undefined && token.length >= 8),
  );
}

interface Stream {
  readonly isTTY?: boolean;
  write(chunk: Buffer | string): unknown;
}

function progressOn(stream: Stream, animated: boolean, label: string, total: number): Progress {
  const steps = animated ? 100 : 4;
  let [done, shown] = [0, 0];
  const show = (step: number): void => {
    const share = step / steps;
    const bar = '█'.repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
    const amount = `${Math.round(share * 100)}% of ${formatSize(total)}`;
    stream.write(
      animated
        ? `\r\x1b[K${bar} ${amount} ${oneLine(label, 34)}`
        : `${oneLine(label)}: ${amount}\n`,
    );
  };
  return {
    advance(bytes) {
      const step = Math.min(steps, Math.floor(((done += bytes) / total) * steps));
      if (total >= REPORTED_BYTES && step > shown) show((shown = step));
    },
    finish() {
      if (animated && shown > 0) stream.write('\r\x1b[K');
    },
  };
}

/** Progress is a bar on a terminal, and plain lines in CI or a pipe. */
export function terminalReporter(stream: () => Stream, env: NodeJS.ProcessEnv): Reporter {
  const line = (text: string): void => void stream().write(`${withoutSecrets(text, env)}\n`);
  return {
    info: line,
    warn: (message) => line(`${colour.yellow('warning:')} ${message}`),
    output: (chunk) => void stream().write(withoutSecrets(chunk.toString(), env)),
    progress: (label, total) =>
      progressOn(stream(), stream().isTTY === true && !env.CI, label, total),
  };
}
