import { execFileSync } from 'node:child_process';
import { manifest, workspace } from '../testing/build-fixtures';
import { TestRepo } from '../testing/repo';
import { scratchDirectory } from '../testing/scratch';
import { OUR_NX_JSON } from './clones';
import type { Task } from './measure';

const BINARIES = ['one', 'two', 'three', 'four', 'five', 'six'];

/** Code that the optimiser cannot drop. */
function functions(count: number): string {
  const all = Array.from({ length: count }, (_, index) => index);
  const one = (index: number): string =>
    `fn f${index}(text: &str) -> String { let mut seen = std::collections::BTreeMap::new(); for word in text.split('${index % 10}') { *seen.entry(word.len() + ${index}).or_insert(0u32) += 1; } format!("{seen:?}") }\n`;
  return `${all.map(one).join('')}pub fn all(text: &str) -> String { [${all.map((index) => `f${index}(text)`).join(', ')}].concat() }\n`;
}

/** Six binaries on one library, which has an external dependency. */
function sample(): TestRepo {
  const external = TestRepo.init({
    'Cargo.toml': manifest('external'),
    'src/lib.rs': functions(12),
  });
  const repo = TestRepo.init();
  repo.write({
    '.gitignore': 'target\n',
    'nx.json': JSON.stringify(OUR_NX_JSON),
    'Cargo.toml': workspace([...BINARIES, 'library'], '[profile.release]\nlto = true\n'),
    'library/Cargo.toml': manifest(
      'library',
      `[dependencies]\nexternal = { git = "file://${external.root}" }\n`,
    ),
    'library/src/lib.rs': `mod edit;\npub use edit::EDIT;\npub use external::all as theirs;\n${functions(4)}`,
    'library/src/edit.rs': 'pub const EDIT: u32 = 0;\n',
  });
  for (const name of BINARIES) {
    repo.write({
      [`${name}/Cargo.toml`]: manifest(name, '[dependencies]\nlibrary = { path = "../library" }\n'),
      [`${name}/src/main.rs`]:
        'fn main() { for word in std::env::args() { println!("{} {} {}", library::EDIT, library::all(&word), library::theirs(&word)); } }\n',
    });
  }
  execFileSync('cargo', ['generate-lockfile'], { cwd: repo.root, stdio: 'pipe' });
  repo.commit('feat: start');
  repo.addRemote();
  return repo;
}

/** A whole release after a change to the library, and cargo's own build after the same change. */
export function sixBinaries(command: readonly [string, ...string[]]): [ours: Task, other: Task] {
  const repo = sample();
  let edits = 0;
  const before = (): void => {
    repo.commit('fix: an edit', { 'library/src/edit.rs': `pub const EDIT: u32 = ${++edits};\n` });
    repo.git('push', '-q');
  };
  return [
    {
      cwd: repo.root,
      command: [...command, 'release', '--affected'],
      env: { XDG_CACHE_HOME: scratchDirectory('cache') },
      expect: /6 released/,
      before,
    },
    { cwd: repo.root, command: ['cargo', 'build', '--release'], expect: /Compiling six/, before },
  ];
}
