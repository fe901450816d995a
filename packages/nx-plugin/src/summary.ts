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
import { writeDocument } from '@orb/api';
import { type ComponentResult, renderSummary } from '@orb/cli';
import { dataPath } from './nx-run';

interface Note {
  readonly terminal: string;
  readonly results: readonly Pick<ComponentResult, 'component' | 'rows'>[];
}

function folderOf(root: string, run: string): string {
  return dataPath(root, `run-${run}`);
}

function terminalOf(pid: string): string {
  if (existsSync('/proc/self/fd')) return readlinkSync(`/proc/${pid}/fd/1`);
  return `/dev/${execFileSync('ps', ['-o', 'tty=', '-p', pid], { encoding: 'utf8' }).trim()}`;
}

/** `nx` is the id of the process whose terminal it is for. */
export function leaveNote(
  root: string,
  run: string,
  nx: string,
  results: readonly ComponentResult[],
): void {
  try {
    const note: Note = {
      terminal: terminalOf(nx),
      results: results.map(({ component, rows }) => ({ component, rows })),
    };
    writeDocument(join(folderOf(root, run), `${process.pid}.json`), note);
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

export function showSummary(root: string, run: string): void {
  const folder = folderOf(root, run);
  if (!existsSync(folder)) return;
  try {
    const notes = readdirSync(folder).map(
      (name) => JSON.parse(readFileSync(join(folder, name), 'utf8')) as Note,
    );
    const results = notes
      .flatMap((note) => note.results)
      .sort((a, b) => (a.component < b.component ? -1 : 1));
    writeTo(notes[0]?.terminal ?? '', `${renderSummary(results)}\n`);
  } catch {
    // Nx would report the whole run as failed.
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
