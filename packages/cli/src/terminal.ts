import { stripVTControlCharacters } from 'node:util';
import {
  type Progress,
  type Reporter,
  TOKEN_VARIABLES,
  type Work,
  oneLine,
  redact,
} from '@orb/core';
import { colour, formatSize } from './render/style';
import { LiveLines, type Stream } from './terminal-live';

const BAR_WIDTH = 24;
/** Smaller files are done before a report on them could be read. */
const REPORTED_BYTES = 16 * 1024 * 1024;
/** Seconds between the lines that say that a build goes on: in Nx's terminal UI, and in a log. */
const [WATCHED_PAUSE, LOGGED_PAUSE] = [3, 60];

export function withoutSecrets(text: string, env: NodeJS.ProcessEnv): string {
  const tokens = TOKEN_VARIABLES.map((name) => env[name]?.trim());
  // A value too short to be a token would blot out ordinary words.
  return redact(
    text,
    tokens.filter((token) => token !== undefined && token.length >= 8),
  );
}

export function warningLine(message: string): string {
  return `${colour.yellow('warning:')} ${message}\n`;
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

function duration(seconds: number): string {
  return seconds < 60 ? `${seconds}s` : `${Math.floor(seconds / 60)}m ${seconds % 60}s`;
}

/** Calls `show` once a second, with a line about the work, until it is finished. */
function eachSecond(label: string, show: (line: string) => void, finish: () => void): Work {
  const start = Date.now();
  let detail = '';
  const timer = setInterval(() => {
    const seconds = Math.round((Date.now() - start) / 1000);
    show(`${label} (${duration(seconds)})${detail && `: ${detail}`}`);
  }, 1000).unref();
  return {
    update: (text) => void (detail = stripVTControlCharacters(text).trim()),
    finish() {
      clearInterval(timer);
      finish();
    },
  };
}

type Display = Required<Pick<Reporter, 'output' | 'progress' | 'working' | 'quietly'>>;

function liveDisplay(stream: () => Stream, safe: (text: string) => string): Display {
  const live = new LiveLines(stream);
  const place = (): [show: (line: string) => void, remove: () => void] => {
    const owner = {};
    return [(line) => live.set(owner, safe(line)), () => live.set(owner, undefined)];
  };
  return {
    output: (text) => live.print(safe(text)),
    quietly: (work) => live.holding(work),
    working: (label) => eachSecond(label, ...place()),
    progress(label, total) {
      const [show, finish] = place();
      const advance = inSteps(100, total, (share) => {
        const blocks = '█'.repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
        show(`${blocks} ${amount(share, total)} ${label}`);
      });
      return { advance, finish };
    },
  };
}

function plainDisplay(
  stream: () => Stream,
  safe: (text: string) => string,
  pause: number,
): Display {
  const output = (text: string): void => void stream().write(safe(text));
  return {
    output,
    quietly: (work) => work(),
    working(label) {
      let ticks = 0;
      const show = (line: string): void => {
        if (++ticks % pause === 0) output(`${oneLine(safe(line))}\n`);
      };
      return eachSecond(label, show, () => undefined);
    },
    progress: (label, total) => ({
      advance: inSteps(4, total, (share) => output(`${oneLine(label)}: ${amount(share, total)}\n`)),
      finish: () => undefined,
    }),
  };
}

/**
 * Progress is live lines on a terminal, and plain ones in CI or a pipe. Where several components
 * build at once, each line of their output starts with the name.
 */
export function terminalReporter(stream: () => Stream, env: NodeJS.ProcessEnv): Reporter {
  const safe = (text: string): string => withoutSecrets(text, env);
  let chosen: Display | undefined;
  const display = (): Display =>
    (chosen ??=
      stream().isTTY && !env.CI && env.TERM !== 'dumb'
        ? liveDisplay(stream, safe)
        : plainDisplay(stream, safe, env.NX_TUI === 'true' ? WATCHED_PAUSE : LOGGED_PAUSE));
  const components = new Set<string>();
  const reporter: Reporter = {
    info: (message) => display().output(`${message}\n`),
    warn: (message) => display().output(warningLine(message)),
    output: (text) => display().output(text),
    progress: (label, total) => display().progress(label, total),
    working: (label) => display().working(label),
    quietly: (work) => display().quietly(work),
    about(component) {
      components.add(component);
      const prefix = `${colour.dim(`${oneLine(component)} |`)} `;
      return {
        ...reporter,
        output: (text) =>
          reporter.output(components.size > 1 ? text.replace(/^(?=.)/gm, () => prefix) : text),
      };
    },
  };
  return reporter;
}
