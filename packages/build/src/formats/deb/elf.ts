import { open } from 'node:fs/promises';
import { dirname } from 'node:path';
import { type Environment, ReleaseError } from '@orb/core';
import { runProgram } from '../../run-program';

/** What a program or library asks of the dynamic linker. */
export interface Linkage {
  readonly soname: string | undefined;
  /** The versions, such as `GLIBC_2.34`, that it needs of each library. */
  readonly needed: ReadonlyMap<string, readonly string[]>;
  /** The symbols that it imports, as `name@version`, or `name@Base`. */
  readonly imports: ReadonlySet<string>;
}

/** The processor that an ELF file is for; undefined for any other file. */
export async function elfMachine(path: string): Promise<string | undefined> {
  const file = await open(path);
  try {
    const { buffer } = await file.read(Buffer.alloc(20), 0, 20, 0);
    return buffer.toString('latin1', 0, 4) === '\x7fELF' ? buffer.toString('hex', 18) : undefined;
  } finally {
    await file.close();
  }
}

/** Unlike ldd and objdump, one readelf reads the files of every architecture. */
export async function readLinkage(path: string, env: Environment): Promise<Linkage> {
  let soname: string | undefined;
  let versions: string[] | undefined;
  const needed = new Map<string, string[]>();
  const imports = new Set<string>();
  const consume = (line: string): boolean => {
    const [, tag, library] = /\((NEEDED|SONAME)\).*\[(.*)\]/.exec(line) ?? [];
    if (library !== undefined && tag === 'NEEDED') needed.set(library, []);
    if (tag === 'SONAME') soname = library;
    const [, symbol, version = 'Base'] = /\sUND ([^\s@]+)(?:@(\S+))?/.exec(line) ?? [];
    if (symbol !== undefined) imports.add(`${symbol}@${version}`);
    const file = /Version: \d+ +File: (\S+)/.exec(line)?.[1];
    if (file !== undefined) versions = needed.get(file);
    const name = /Name: (\S+) +Flags:/.exec(line)?.[1];
    if (name !== undefined) versions?.push(name);
    return true;
  };
  const argv = ['readelf', '--wide', '--dynamic', '--dyn-syms', '--version-info', path];
  const options = { cwd: dirname(path), env: { ...env, LC_ALL: 'C' }, consume };
  const { failure, output } = await runProgram(argv, options);
  if (failure === undefined) return { soname, needed, imports };
  throw new ReleaseError(
    'build-failed',
    `readelf cannot tell which libraries a file of the package needs: ${output.trim()}`,
    'Write out "depends" in [package.metadata.deb], without $auto.',
  );
}
