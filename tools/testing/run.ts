import { type ChildProcess, spawn } from 'node:child_process';
import { join } from 'node:path';

export interface Result {
  /** Null if a signal ended it. */
  readonly status: number | null;
  readonly stdout: string;
  readonly stderr: string;
  /** Both streams. */
  readonly output: string;
  /** Standard output, parsed. */
  json(): unknown;
}

export type Running = Promise<Result> & { readonly child: ChildProcess };
export type Env = Readonly<Record<string, string | undefined>>;

/** Starts a program in a process group of its own. It never blocks, so in-process servers can answer it. */
export function run(cwd: string, program: string, args: readonly string[], env: Env = {}): Running {
  const child = spawn(program, args, {
    cwd,
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
    detached: true,
  });
  const result = new Promise<Result>((resolve, reject) => {
    let [stdout, stderr] = ['', ''];
    child.stdout.setEncoding('utf8').on('data', (text: string) => (stdout += text));
    child.stderr.setEncoding('utf8').on('data', (text: string) => (stderr += text));
    child.on('error', reject);
    child.on('close', (status) =>
      resolve({
        status,
        stdout,
        stderr,
        output: stdout + stderr,
        json: (): unknown => JSON.parse(stdout),
      }),
    );
  });
  return Object.assign(result, { child });
}

/** The node_modules folder that holds the packed package and Nx. */
export function packedModules(): string {
  const modules = process.env.ORB_TEST_MODULES;
  if (!modules) throw new Error('Only the tests under tools/ get the packed package.');
  return modules;
}

/** The packed `orb-release` command. */
export function orbRelease(cwd: string, args: readonly string[], env?: Env): Running {
  return run(cwd, process.execPath, [join(packedModules(), '.bin/orb-release'), ...args], env);
}

/** The real `nx`. The folder needs a node_modules, which `Monorepo` gives it. */
export function nx(cwd: string, args: readonly string[], env?: Env): Running {
  return run(cwd, process.execPath, [join(packedModules(), '.bin/nx'), ...args], env);
}
