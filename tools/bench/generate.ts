import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { TestRepo } from '../testing/repo';

export interface Size {
  readonly crates: number;
  readonly binaries: number;
  readonly commits: number;
  readonly tags: number;
}

const SOURCES_PER_CRATE = 8;
const FILLER = '    total += input.len();\n'.repeat(150);

/** A fixed sequence, so that every run measures the same repository. */
function sequence(): (below: number) => number {
  let state = 1;
  return (below) => (state = (state * 48271) % 2147483647) % below;
}

/** Crates form a tree of libraries with binaries on top; external packages form another. */
class Workspace {
  readonly names: string[];
  readonly patches: number[];
  private readonly uses: number[][];

  constructor(
    private readonly size: Size,
    pick: (below: number) => number,
  ) {
    const libraries = size.crates - size.binaries;
    this.names = Array.from({ length: size.crates }, (_, index) =>
      index < libraries ? `lib-${index}` : `bin-${index - libraries}`,
    );
    this.uses = this.names.map((_, index) =>
      index >= libraries
        ? [...new Set([pick(libraries), pick(libraries), pick(libraries)])]
        : index > 0
          ? [(index - 1) >> 2]
          : [],
    );
    this.patches = Array.from({ length: size.crates }, () => 0);
  }

  manifest(index: number): string {
    const paths =
      this.uses[index]?.map(
        (other) => `${this.names[other]} = { path = "../${this.names[other]}" }\n`,
      ) ?? [];
    return `[package]\nname = "${this.names[index]}"\nversion = "0.0.0"\nedition = "2021"\n\n[dependencies]\next-${index} = "1"\n${paths.join('')}`;
  }

  lockfile(): string {
    const list = (names: readonly (string | undefined)[]): string =>
      names.length > 0
        ? `dependencies = [\n${names.map((name) => ` "${name}",\n`).join('')}]\n`
        : '';
    const members = this.names.map(
      (name, index) =>
        `name = "${name}"\nversion = "0.0.0"\n${list([`ext-${index}`, ...(this.uses[index] ?? []).map((other) => this.names[other])])}`,
    );
    const externals = this.patches.map((patch, index) => {
      const checksum = createHash('sha256').update(`${index}.${patch}`).digest('hex');
      return `name = "ext-${index}"\nversion = "1.0.${patch}"\nsource = "registry+file:///index"\nchecksum = "${checksum}"\n${list(index > 0 ? [`ext-${(index - 1) >> 1}`] : [])}`;
    });
    return ['version = 3\n', ...members, ...externals].join('\n[[package]]\n');
  }

  firstFiles(): [string, string][] {
    const sources = this.names.flatMap((name, index): [string, string][] => [
      [`crates/${name}/Cargo.toml`, this.manifest(index)],
      [
        `crates/${name}/src/${index < this.size.crates - this.size.binaries ? 'lib' : 'main'}.rs`,
        'fn main() {}\n',
      ],
      ...Array.from({ length: SOURCES_PER_CRATE }, (_, file): [string, string] => [
        `crates/${name}/src/m${file}.rs`,
        `// ${name} ${file}\n${FILLER}`,
      ]),
    ]);
    return [
      ['Cargo.toml', '[workspace]\nresolver = "2"\nmembers = ["crates/*"]\n'],
      ['Cargo.lock', this.lockfile()],
      ...sources,
    ];
  }
}

/**
 * Each commit edits one source, and every 50th bumps a locked package. Beta tags go round the
 * binaries, evenly through the history, so that each binary has a baseline of its own.
 */
export function generateWorkspace(size: Size): TestRepo {
  const pick = sequence();
  const workspace = new Workspace(size, pick);
  const stream: Buffer[] = [];
  const data = (text: string): string => `data ${Buffer.byteLength(text)}\n${text}\n`;
  let tags = 0;
  for (let commit = 1; commit <= size.commits; commit++) {
    const name = workspace.names[pick(size.crates)];
    const files: [string, string][] =
      commit === 1 ? workspace.firstFiles() : [[`crates/${name}/src/edited.rs`, `// ${commit}\n`]];
    if (commit % 50 === 0) {
      workspace.patches[pick(size.crates)] = commit;
      files.push(['Cargo.lock', workspace.lockfile()]);
    }
    const person = `Sample <sample@example.invalid> ${1_700_000_000 + commit * 600} +0000`;
    const edits = files.map(([path, text]) => `M 100644 inline ${path}\n${data(text)}`).join('');
    let text = `commit refs/heads/main\nmark :${commit}\ncommitter ${person}\n${data(`fix(${name}): change ${commit}`)}${edits}`;
    for (; tags < Math.floor((commit * size.tags) / size.commits); tags++) {
      const tag = `bin-${tags % size.binaries}/v0.0.1-beta.${Math.floor(tags / size.binaries)}+KK`;
      text += `tag ${tag}\nfrom :${commit}\ntagger ${person}\n${data(tag)}`;
    }
    stream.push(Buffer.from(text));
  }
  const repo = TestRepo.init();
  execFileSync('git', ['fast-import', '--quiet'], { cwd: repo.root, input: Buffer.concat(stream) });
  repo.git('gc', '--quiet');
  repo.git('reset', '--quiet', '--hard');
  return repo;
}
