import { execFileSync } from 'node:child_process';
import { closeSync, existsSync, openSync, writeFileSync, writeSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Env, Running } from './run';
import { scratchDirectory, writeFiles } from './scratch';

/** Where a release can be held, in the order that it gets there. `in-push` is on the remote. */
export type Checkpoint =
  'build' | 'hashed' | 'before-push' | 'in-push' | 'after-push' | 'local-tag';

/** Shell that waits, the first time that it runs in a job held there, for an exit status. */
export function checkpoint(name: Checkpoint): string {
  const first = `[ "$HOLD_AT" = ${name} ] && [ ! -e "$HOLD_IN/reached" ]`;
  const wait = `{ : > "$HOLD_IN/reached"; read -r verdict; } < "$HOLD_IN/verdict"`;
  return `if ${first}; then ${wait}; [ "$verdict" = 0 ] || exit "\${verdict:-1}"; fi`;
}

/** A PATH whose `git` is this shell script, in which `$git` is the real one. */
export function pathWithGit(script: string): string {
  const folder = scratchDirectory('bin');
  const git = execFileSync('sh', ['-c', 'command -v git'], { encoding: 'utf8' }).trim();
  writeFiles(folder, { git: `#!/bin/sh\ngit='${git}'\n${script}\nexec "$git" "$@"\n` });
  return folder + delimiter + process.env.PATH;
}

const CHECKED_GIT = `case " $* " in
  *' --dry-run '*) ;;
  *' mktag '*) ${checkpoint('hashed')} ;;
  *' push '*) ${checkpoint('before-push')}; "$git" "$@" || exit; ${checkpoint('after-push')}; exit ;;
  *' update-ref '*) "$git" "$@" || exit; ${checkpoint('local-tag')}; exit ;;
esac`;

let checkedPath: string | undefined;

export interface HeldJob {
  readonly job: Running;
  /** Lets it go on; any other status than 0 ends the waiting build, hook or git. */
  resume(status?: number): void;
}

/** Starts a job, and resolves once it waits at the checkpoint. */
export async function holdAt(at: Checkpoint, start: (env: Env) => Running): Promise<HeldJob> {
  const folder = scratchDirectory('hold');
  execFileSync('mkfifo', [join(folder, 'verdict')]);
  // Open at both ends, the pipe blocks neither side, and ends the wait if this process dies.
  const pipe = openSync(join(folder, 'verdict'), 'r+');
  const PATH = (checkedPath ??= pathWithGit(CHECKED_GIT));
  const job = start({ PATH, HOLD_AT: at, HOLD_IN: folder });
  while (!existsSync(join(folder, 'reached'))) {
    const ended = await Promise.race([job, sleep(50)]);
    if (ended) throw new Error(`The job ended before ${at}:\n${ended.output}`);
  }
  const resume = (status = 0): void => {
    writeSync(pipe, `${status}\n`);
    closeSync(pipe);
  };
  return { job, resume };
}

/** SIGKILL to the job's process group, as a cancelled CI job gets. */
export async function kill(job: Running): Promise<void> {
  const { pid, exitCode } = job.child;
  if (pid !== undefined && exitCode === null) process.kill(-pid, 'SIGKILL');
  await job;
}

/** Kills a job at the checkpoint, together with whatever waits there. */
export async function killAt(at: Checkpoint, start: (env: Env) => Running): Promise<void> {
  const { job, resume } = await holdAt(at, start);
  await kill(job);
  resume(137);
}

/** Gives a bare repository a hook. */
export function setHook(gitDirectory: string, name: string, script: string): void {
  writeFileSync(join(gitDirectory, 'hooks', name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
}
