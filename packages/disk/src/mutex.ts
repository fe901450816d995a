import { readFileSync } from 'node:fs';
import { mkdir, readdir, rm, stat, utimes, writeFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { hasCode } from '@orb/core';

const HEARTBEAT_MS = 2_000;
/** Covers a holder on another host, and a process id that was reused. */
const SILENCE_MS = 60_000;

/** A name that `isAbandoned` can trace back to this process. */
export function ownedName(): string {
  return `${process.pid}_${crypto.randomUUID()}_${encodeURIComponent(hostname())}`;
}

/** In a container whose first process reaps no orphans, a killed job keeps its process id. */
function isZombie(pid: number): boolean {
  try {
    return /^State:\s+Z/m.test(readFileSync(`/proc/${pid}/status`, 'utf8'));
  } catch {
    return false;
  }
}

/** Whether the process that made this `ownedName` is known to have ended. */
export function isAbandoned(name: string): boolean {
  if (!name.endsWith(`_${encodeURIComponent(hostname())}`)) return false;
  const pid = Number.parseInt(name, 10);
  try {
    process.kill(pid, 0);
    return isZombie(pid);
  } catch (error) {
    return hasCode(error, 'ESRCH');
  }
}

async function hasRival(directory: string, own: string): Promise<boolean> {
  for (const name of await readdir(directory)) {
    if (name === own) continue;
    const ticket = await stat(join(directory, name)).catch(() => undefined);
    if (ticket && !isAbandoned(name) && Date.now() - ticket.mtimeMs < SILENCE_MS) return true;
    await rm(join(directory, name), { force: true });
  }
  return false;
}

/**
 * Each contender writes a ticket and goes ahead only if it sees no other, so a killed holder delays
 * nobody: lock libraries wait for a timeout there.
 */
async function withTicket<T>(directory: string, work: () => Promise<T>): Promise<T> {
  const name = ownedName();
  const ticket = join(directory, name);
  await mkdir(directory, { recursive: true });
  for (;;) {
    await writeFile(ticket, '');
    if (!(await hasRival(directory, name))) break;
    await rm(ticket, { force: true });
    await sleep(20 + Math.random() * 100);
  }
  const beat = (): void => void utimes(ticket, new Date(), new Date()).catch(() => undefined);
  const heartbeat = setInterval(beat, HEARTBEAT_MS);
  try {
    return await work();
  } finally {
    clearInterval(heartbeat);
    await rm(ticket, { force: true });
  }
}

const lastInLine = new Map<string, Promise<unknown>>();

/** Runs `work` while nothing else runs under `directory`. One process's calls keep their order. */
export function withMutex<T>(directory: string, work: () => Promise<T>): Promise<T> {
  const start = (): Promise<T> => withTicket(directory, work);
  const result = (lastInLine.get(directory) ?? Promise.resolve()).then(start, start);
  lastInLine.set(directory, result);
  return result;
}
