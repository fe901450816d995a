// When Nx's terminal UI closes, it leaves ticks and the output of the tasks that failed. So the
// executors leave notes, which the plugin prints last. Under Nx's daemon the plugin has no terminal
// of its own, and a note therefore names the one that `nx` runs in.
import { execFileSync } from 'node:child_process';
import {
  closeSync,
  constants,
  existsSync,
  openSync,
  readFileSync,
  readdirSync,
  readlinkSync,
  rmSync,
  writeSync,
} from 'node:fs';
import { join } from 'node:path';
import { isatty } from 'node:tty';
import type { PostTasksExecutionContext } from '@nx/devkit';
import { writeDocument } from '@orb/api';
import { type ComponentResult, renderSummary } from '@orb/cli';
import { dataPath } from './data-path';

interface Note {
  readonly time: number;
  readonly terminal: string;
  readonly results: readonly Pick<ComponentResult, 'component' | 'rows'>[];
}

function terminalOf(pid: string): string {
  if (existsSync('/proc/self/fd')) return readlinkSync(`/proc/${pid}/fd/1`);
  return `/dev/${execFileSync('ps', ['-o', 'tty=', '-p', pid], { encoding: 'utf8' }).trim()}`;
}

/** `nx` is the id of the process whose terminal it is for, and `task` is one that it runs. */
export function leaveNote(
  root: string,
  { nx, task, results }: { nx: string; task: string; results: readonly ComponentResult[] },
): void {
  try {
    const note: Note = {
      time: Date.now(),
      terminal: terminalOf(nx),
      results: results.map(({ component, rows }) => ({ component, rows })),
    };
    writeDocument(join(dataPath(root, 'notes'), encodeURIComponent(task)), note);
  } catch {
    // A summary is no reason to fail a release, and each pane has its result.
  }
}

function writeTo(terminal: string, text: string): void {
  if (!/^\/dev\/(pts\/|tty)/.test(terminal) || !existsSync(terminal)) return;
  const descriptor = openSync(terminal, constants.O_WRONLY | constants.O_NOCTTY);
  try {
    if (isatty(descriptor)) writeSync(descriptor, text);
  } finally {
    closeSync(descriptor);
  }
}

function takeNote(path: string): Note {
  const text = readFileSync(path, 'utf8');
  rmSync(path);
  return JSON.parse(text) as Note;
}

export function showSummary({
  workspaceRoot,
  taskResults,
  startTime,
}: PostTasksExecutionContext): void {
  const folder = dataPath(workspaceRoot, 'notes');
  if (!existsSync(folder)) return;
  try {
    const notes = readdirSync(folder)
      .filter((name) => decodeURIComponent(name) in taskResults)
      .map((name) => takeNote(join(folder, name)))
      // An older one is from a run that was stopped.
      .filter(({ time }) => time >= startTime);
    const results = notes
      .flatMap((note) => note.results)
      .sort((a, b) => (a.component < b.component ? -1 : 1));
    if (notes[0]) writeTo(notes[0].terminal, `${renderSummary(results)}\n`);
  } catch {
    // Nx would report the whole run as failed.
  }
}
