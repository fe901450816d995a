import { existsSync } from 'node:fs';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { quoteForSh } from '@orb/core';
import type { ScratchCopy } from '../scratch/check-out';
import { AccessWatch, type Accesses, rewindCommand, writePathList } from '../watch/access-times';
import { isToolFile, withoutBystanders } from '../watch/bystanders';

/** Empty, and just above the copy: every cargo that runs inside opens it, and nothing else does. */
const CARGO_SIGN = '../.cargo/config.toml';
/** Opened by `git status` and its like. */
const INDEX = '.git/index';

export interface CopySighting extends Accesses {
  readonly wrote: boolean;
  /** Whether anything asked git for tags, or cargo for versions. */
  readonly askedForRelease: boolean;
}

/** Watches what runs in a scratch copy. */
export class CopyWatch {
  private readonly watch: AccessWatch;
  private readonly signs: string[];
  private readonly gate: string;

  constructor(
    private readonly copy: ScratchCopy,
    private readonly tag: string,
  ) {
    const folder = join(copy.root, '..');
    this.signs = [CARGO_SIGN, INDEX, `.git/refs/tags/${tag}`];
    this.watch = new AccessWatch(copy.root, [...copy.files.keys(), ...this.signs], folder);
    this.gate = join(folder, 'gate');
  }

  /**
   * Cargo opens every manifest and lists many folders, all before it starts the first compiler.
   * That one runs these commands to wipe out the traces, and the others wait for it.
   */
  get beforeCompiling(): string {
    return `  gate=${quoteForSh(this.gate)}
  if [ ! -e "$gate/open" ] && mkdir "$gate/taken" 2>/dev/null; then
    ${rewindCommand(join(this.gate, 'paths'))}
    : > "$gate/open"
  fi
  tries=0
  until [ -e "$gate/open" ] || [ $((tries += 1)) -gt 3000 ]; do
    sleep 0.02
  done`;
  }

  get folders(): ReadonlySet<string> {
    return this.watch.folders;
  }

  /** Returns whether reads will be seen. */
  async start(): Promise<boolean> {
    const { root } = this.copy;
    await mkdir(join(root, CARGO_SIGN, '..'), { recursive: true });
    await writeFile(join(root, CARGO_SIGN), '\n');
    await rm(this.gate, { recursive: true, force: true });
    await mkdir(this.gate);
    const { files, folders } = this.watch;
    const cargos = [...files.filter(isToolFile), ...folders, ...this.signs];
    await writePathList(join(this.gate, 'paths'), root, cargos);
    return this.watch.start();
  }

  /** For work that is more than one run of cargo: no compiler may wipe out its traces. */
  keepTraces(): Promise<void> {
    return writeFile(join(this.gate, 'open'), '');
  }

  /** Whether a compiler has run `beforeCompiling` since the start. */
  get compiled(): boolean {
    return existsSync(join(this.gate, 'open'));
  }

  /** What has happened since the start. Files that were written will be restored. */
  look(isSource: (path: string) => boolean): CopySighting {
    const { read, listed, written } = this.watch.look();
    const { files, changed } = this.copy;
    for (const path of written) if (files.has(path)) changed.add(path);
    const bystanders = { cargo: read.has(CARGO_SIGN), git: read.has(INDEX) };
    const tracked = { read: new Set([...read].filter((path) => files.has(path))), listed };
    return {
      ...withoutBystanders(tracked, bystanders, [...files.keys()], isSource),
      wrote: [...written].some((path) => !this.signs.includes(path)),
      askedForRelease: bystanders.cargo || read.has(`.git/refs/tags/${this.tag}`),
    };
  }
}
