import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { ReleaseError, type Reporter, toFailure, usage } from '@orb/core';
import type { Invocation } from '@orb/workspace';
import type { CommandName, Flags } from './flags';
import { type Context, type Operands, checkRequest } from './request';

const ignore = (): void => undefined;

const SILENT: Reporter = {
  info: ignore,
  warn: ignore,
  output: ignore,
  progress: () => ({ advance: ignore, finish: ignore }),
};

/** Checks a request, does the work, and lets no other error out than a `ReleaseError`. */
export async function call<T>(
  command: CommandName,
  operand: keyof Operands | undefined,
  request: Context & Pick<Flags, 'remote' | 'configuration'>,
  work: (invocation: Invocation) => Promise<T>,
): Promise<T> {
  try {
    checkRequest(command, operand, request);
    const { cwd = '.', env = process.env, reporter = SILENT, remote, configuration } = request;
    if (!statSync(cwd, { throwIfNoEntry: false })?.isDirectory())
      throw usage(`${cwd} is not a folder.`, 'Give `cwd` a folder of the workspace.');
    return await work({
      cwd: resolve(cwd),
      env,
      reporter,
      remote,
      configuration,
      graph: request.graph as Invocation['graph'],
    });
  } catch (error) {
    if (error instanceof ReleaseError) throw error;
    const { code, message, remedy } = toFailure(error);
    throw Object.assign(new ReleaseError(code, message, remedy), { cause: error });
  }
}

/** A command that promises to stay off the network may use it after --fetch. */
export function networkOf({ fetch }: Pick<Flags, 'fetch'>): 'online' | 'offline' {
  return fetch ? 'online' : 'offline';
}
