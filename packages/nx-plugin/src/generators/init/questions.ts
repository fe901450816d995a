import { createInterface } from 'node:readline';
import { ReleaseError, isOrbRelease, oneLine } from '@orb/core';
import { type Found, parseChoice } from './choice';

function canAsk(): boolean {
  return process.stdin.isTTY && !process.env.CI && process.env.NX_INTERACTIVE !== 'false';
}

/** Asks until `accept` makes something of the answer; `undefined` if the input ends first. */
async function ask<T>(
  prompt: string,
  accept: (answer: string) => T | undefined,
): Promise<T | undefined> {
  const terminal = createInterface({ input: process.stdin, output: process.stdout, prompt });
  terminal.on('SIGINT', () => {
    terminal.close();
    process.kill(process.pid, 'SIGINT');
  });
  try {
    terminal.prompt();
    for await (const line of terminal) {
      const value = accept(line.trim());
      if (value !== undefined) return value;
      terminal.prompt();
    }
    return undefined;
  } finally {
    terminal.close();
  }
}

export async function askOrbRelease(): Promise<string | undefined> {
  if (!canAsk()) return undefined;
  return ask('Which orb release do tags end in? Two letters such as KK, or "none": ', (line) => {
    const answer = line.toUpperCase();
    return answer === 'NONE' ? 'false' : isOrbRelease(answer) ? answer : undefined;
  });
}

export async function askComponents(found: readonly Found[]): Promise<string[] | undefined> {
  if (!canAsk()) return undefined;
  const width = Math.max(...found.map(({ name }) => name.length));
  const lines = found.map(
    ({ name, folder }, at) =>
      `${String(at + 1).padStart(4)}  ${oneLine(name).padEnd(width)}  ${oneLine(folder)}\n`,
  );
  process.stdout.write(
    `\nEach of these can be released, with tags that cannot be taken back:\n${lines.join('')}`,
  );
  return ask('Which should be released? Names or numbers, or "none" [all]: ', (line) => {
    const named = line.replace(
      /(?<=^|[\s,])\d+(?=$|[\s,])/g,
      (number) => found[Number(number) - 1]?.name ?? number,
    );
    try {
      return parseChoice(named || 'all', found);
    } catch (error) {
      if (!(error instanceof ReleaseError)) throw error;
      process.stdout.write(`${error.message} ${error.remedy}\n`);
      return undefined;
    }
  });
}
