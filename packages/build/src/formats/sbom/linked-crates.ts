import { join } from 'node:path';
import { ReleaseError } from '@orb/core';
import { withoutGlibc } from '../../cargo/cargo-variants';
import { lockedPackages } from '../../cargo/lockfile';
import { runProgram } from '../../run-program';
import type { Compiled, Sources } from '../format';

export interface LinkedCrate {
  readonly name: string;
  readonly version: string;
  /** As in Cargo.lock, such as `git+https://…#<commit>`; undefined for a crate in a folder. */
  readonly source: string | undefined;
  /** The SHA-256 of a registry's `.crate` file. */
  readonly checksum: string | undefined;
  /** Empty where the manifest does not say. */
  readonly license: string;
  readonly repository: string;
  readonly dependencies: Set<LinkedCrate>;
}

export const CRATES_IO = 'registry+https://github.com/rust-lang/crates.io-index';

/** `2serde v1.0.0 (origin)`, then our own fields. Cargo adds ` (*)` where it has been before. */
const LINE = /^(\d+)(\S+) v(\S+)(?: \((.*)\))?\t(.*)\t(.*)\t/;

/** `cargo tree` leaves crates.io unnamed, and cuts a git commit short. */
function comesFrom(origin: string | undefined, source: string | undefined): boolean {
  if (origin === undefined) return source === CRATES_IO;
  if (source === undefined) return !/^(registry `|\w[\w+]*:\/\/)/.test(origin);
  if (source.startsWith('git+')) return source.startsWith(`git+${origin}`);
  return origin.startsWith('registry `') && source !== CRATES_IO;
}

function textOf(value: unknown): string | undefined {
  return typeof value === 'string' ? value : undefined;
}

/**
 * Unlike `cargo metadata`, `cargo tree -p` resolves features as `cargo build -p` does: for this
 * crate alone, and apart from those of build scripts and macros.
 */
async function treeLines(sources: Sources, build: Compiled): Promise<string[]> {
  const { triple, target, features } = build;
  const further = features.filter((feature) => feature !== 'default');
  const argv = [
    ...['cargo', 'tree', '--locked', '-p', sources.packageSpec],
    ...['--target', withoutGlibc(target ?? triple)],
    ...(features.includes('default') ? [] : ['--no-default-features']),
    ...(further.length > 0 ? ['--features', further.join(',')] : []),
    ...['--edges=normal,no-proc-macro', '--prefix=depth', '--format={p}\t{l}\t{r}\t'],
  ];
  const cwd = join(sources.root, sources.request.component.workspaceDirectory);
  const lines: string[] = [];
  const env = { ...sources.env, CARGO_TERM_COLOR: 'never', CARGO_TERM_QUIET: 'false' };
  const consume = (line: string): boolean => LINE.test(line) && lines.push(line) > 0;
  const { failure, output } = await runProgram(argv, { cwd, env, consume });
  if (failure === undefined && lines.length > 0) return lines;
  throw new ReleaseError(
    'build-failed',
    `The SBOM of ${sources.request.component.name} cannot be made: \`cargo tree\` ended with ${failure ?? 'no crate listed'}. ${output.trim()}`,
    'Fix what it reports, or set "sbom" to false.',
  );
}

/** The crates whose code is in this build's binaries, the component's own first. */
export async function linkedCrates(sources: Sources, build: Compiled): Promise<LinkedCrate[]> {
  const locked = await lockedPackages(sources.request.component, sources.root);
  const crates = new Map<string, LinkedCrate>();
  const ancestors: LinkedCrate[] = [];
  for (const line of await treeLines(sources, build)) {
    const [, depth, name = '', version = '', origin, license = '', repository = ''] =
      LINE.exec(line) ?? [];
    const namesakes = locked.filter((entry) => entry.name === name && entry.version === version);
    const entry = namesakes.find(({ source }) => comesFrom(origin, textOf(source))) ?? namesakes[0];
    const key = `${name} ${version} ${origin}`;
    const crate = crates.get(key) ?? {
      name,
      version,
      source: textOf(entry?.source),
      checksum: textOf(entry?.checksum),
      license,
      repository,
      dependencies: new Set(),
    };
    crates.set(key, crate);
    ancestors[Number(depth)] = crate;
    ancestors[Number(depth) - 1]?.dependencies.add(crate);
  }
  return [...crates.values()];
}
