import { spawnSync } from 'node:child_process';

export interface Task {
  readonly cwd: string;
  readonly command: readonly [string, ...string[]];
  readonly env?: Readonly<Record<string, string>>;
  /** Must match the output, so that a run that fails quickly is never counted as fast. */
  readonly expect?: RegExp;
  /** Untimed, before each run. */
  readonly before?: () => void;
}

export interface Comparison {
  /** Median milliseconds. */
  readonly ours: number;
  readonly other: number;
  /** The median of ours over the other, taken round by round. */
  readonly ratio: number;
}

// Extra certificates would add a fixed cost to every start of Node, on either side.
const QUIET = {
  NODE_EXTRA_CA_CERTS: undefined,
  NX_DAEMON: 'false',
  NX_TUI: 'false',
  NX_NO_CLOUD: 'true',
  NO_COLOR: '1',
};

export function runOnce({ cwd, command: [program, ...args], env, expect, before }: Task): {
  milliseconds: number;
  output: string;
  stdout: string;
} {
  before?.();
  const start = performance.now();
  const result = spawnSync(program, args, {
    cwd,
    env: { ...process.env, ...QUIET, ...env },
    encoding: 'utf8',
    maxBuffer: 2 ** 30,
  });
  const milliseconds = performance.now() - start;
  const output = result.stdout + result.stderr;
  if (result.status === 0 && (expect?.test(output) ?? true))
    return { milliseconds, output, stdout: result.stdout };
  throw new Error(`${program} ${args.join(' ')} failed in ${cwd}:\n${output.slice(-3000)}`);
}

function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? NaN;
}

/** Runs the two in turn, after one round that warms the caches of the system and of Nx. */
export function compare(ours: Task, other: Task, rounds: number): Comparison {
  const times = Array.from(
    { length: rounds + 1 },
    () => [runOnce(ours).milliseconds, runOnce(other).milliseconds] as const,
  ).slice(1);
  return {
    ours: median(times.map(([a]) => a)),
    other: median(times.map(([, b]) => b)),
    ratio: median(times.map(([a, b]) => a / b)),
  };
}

/** The peak resident memory of a Node task's own process, in MiB. */
export function peakMemory(task: Task): number {
  const report =
    "data:text/javascript,process.on('exit',()=>console.error('peak:'+process.resourceUsage().maxRSS))";
  const [program, ...args] = task.command;
  // A process inherits the peak of the one that forked it, so a small shell stands between.
  const shell = ['-c', '"$@" || exit', 'sh'];
  const { output } = runOnce({
    ...task,
    command: ['sh', ...shell, program, '--import', report, ...args],
  });
  return Number(/peak:(\d+)/.exec(output)?.[1]) / 1024;
}
