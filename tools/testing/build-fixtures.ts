import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type BuildRequest, type BuiltFile, buildComponent } from '@orb/build';
import type { InputRules } from '@orb/core';
import { TestRepo } from './repo';
import { recordingReporter } from './reporter';
import { type Files, scratchDirectory, writeFiles } from './scratch';

export const PRINT_VERSION = 'fn main() { print!("{}", env!("CARGO_PKG_VERSION")); }';

export function manifest(name: string, rest = ''): string {
  return `[package]\nname = "${name}"\nversion = "0.0.0"\nedition = "2021"\n${rest}`;
}

export function workspace(members: readonly string[], rest = ''): string {
  return `[workspace]\nresolver = "2"\nmembers = ${JSON.stringify(members)}\n${rest}`;
}

/** A committed workspace with its lockfile. Unless `files` differ, `app` prints its version. */
export function cargoRepo(files: Files = {}): TestRepo {
  const repo = TestRepo.init();
  repo.write({
    'Cargo.toml': workspace(['app']),
    'app/Cargo.toml': manifest('app'),
    'app/src/main.rs': PRINT_VERSION,
    ...files,
  });
  execFileSync('cargo', ['generate-lockfile'], { cwd: repo.root, stdio: 'pipe' });
  repo.commit('feat: start');
  return repo;
}

/** Rules under which the files in these folders, but for Markdown, are the inputs. */
function rulesFor(...folders: string[]): InputRules {
  const counts = (path: string): boolean =>
    folders.some((folder) => path.startsWith(`${folder}/`)) && !path.endsWith('.md');
  return {
    compare: async () => [],
    at: async () => ({
      explain: (path) => ({ counts: counts(path) ? 'yes' : 'no', why: '' }),
      list: async () => ({ sources: [], files: [], packages: [] }),
    }),
  };
}

export const APP = {
  kind: 'cargo',
  name: 'app',
  directory: 'app',
  workspaceDirectory: '',
  manifestVersion: '0.0.0',
  options: {},
  rules: rulesFor('app'),
  binaries: [{ name: 'app', requiredFeatures: [] }],
  orbMetadata: undefined,
  profile: 'release',
} as const;

/** A request to build `APP` at HEAD. It leaves LTO off, which would take seconds for each build. */
// eslint-disable-next-line @typescript-eslint/explicit-module-boundary-types
export function requestFor(repo: TestRepo) {
  return {
    component: APP,
    repositoryRoot: repo.root,
    workspaceRoot: repo.root,
    stateDirectory: join(repo.root, '.git', 'orb-release'),
    commit: repo.git('rev-parse', 'HEAD'),
    source: 'commit' as const,
    version: '0.0.4',
    tag: 'app/v0.0.4+KK',
    optimise: false,
    outDirectory: scratchDirectory('out'),
    env: process.env,
    reporter: recordingReporter(),
  };
}

/** What the first of the built files prints. */
export function outputOf(files: readonly { path: string }[]): string {
  return execFileSync(files[0]?.path ?? 'false', { encoding: 'utf8' });
}

export function namesOf(files: readonly { name: string }[]): string[] {
  return files.map(({ name }) => name);
}

/** An environment whose PATH starts with these scripts. */
export function withScripts(scripts: Files): NodeJS.ProcessEnv {
  const folder = scratchDirectory('bin');
  writeFiles(folder, scripts);
  return { ...process.env, PATH: `${folder}${delimiter}${process.env.PATH}` };
}

/** A committed Nx workspace that borrows this project's installed packages. */
export function nxRepo(files: Files, folder = ''): TestRepo {
  const repo = TestRepo.init();
  const root = join(repo.root, folder);
  writeFiles(root, {
    '.gitignore': 'node_modules\n.nx\ndist\n',
    'nx.json': '{}',
    'package.json': '{ "name": "root", "private": true }',
    ...files,
  });
  // Linked one by one, so that what Nx writes under node_modules stays in the scratch folder.
  const installed = join(dirname(fileURLToPath(import.meta.url)), '..', '..', 'node_modules');
  mkdirSync(join(root, 'node_modules'));
  for (const name of readdirSync(installed).filter((entry) => !entry.startsWith('.'))) {
    symlinkSync(join(installed, name), join(root, 'node_modules', name));
  }
  repo.commit('feat: start');
  return repo;
}

export async function buildFiles(request: BuildRequest): Promise<readonly BuiltFile[]> {
  return (await buildComponent(request)).files;
}

/** A build script that sets `TEXT` to what a shell command prints, on one line. */
export function scriptRunning(command: string): string {
  return `fn main() {
    let out = std::process::Command::new("sh").args(["-c", r#"${command}"#]).output().unwrap();
    let text = String::from_utf8(out.stdout).unwrap();
    println!("cargo:rustc-env=TEXT={}", text.split_whitespace().collect::<Vec<_>>().join(" "));
  }`;
}

export const PRINT_TEXT = 'fn main() { print!("{}", env!("TEXT")); }';

/** The binaries `app` and `other`, which both print `lib::TEXT`. */
export function sharingALibrary(dependencies = ''): Files {
  const binary = (name: string): Files => ({
    [`${name}/Cargo.toml`]: manifest(name, '[dependencies]\nlib.path = "../lib"'),
    [`${name}/src/main.rs`]: 'fn main() { print!("{}", lib::TEXT); }',
  });
  return {
    'Cargo.toml': workspace(['app', 'other', 'lib']),
    ...binary('app'),
    ...binary('other'),
    'lib/Cargo.toml': manifest('lib', `[dependencies]\n${dependencies}`),
    'lib/src/lib.rs': 'pub const TEXT: &str = env!("TEXT");',
  };
}

/** A request to build the crate of that name. Its own folder and `lib/` are its planned inputs. */
// eslint-disable-next-line @typescript-eslint/explicit-module-boundary-types
export function requestOf(repo: TestRepo, name: string) {
  const component = {
    ...APP,
    name,
    directory: name,
    rules: rulesFor(name, 'lib'),
    binaries: [{ name, requiredFeatures: [] }],
  };
  return { ...requestFor(repo), component, tag: `${name}/v0.0.4+KK` };
}

/** The crates that cargo said it was compiling, in order of name. */
export function compiledIn({ reporter }: { reporter: { lines: string[] } }): string[] {
  return [...reporter.lines.join('').matchAll(/Compiling (\S+)/g)]
    .map(([, name]) => `${name}`)
    .sort();
}

/** The line of a manifest that depends on a new git repository, as on an external crate. */
export function externalCrate(name: string, source = '', more: Files = {}): string {
  const repo = TestRepo.init({ 'Cargo.toml': manifest(name), 'src/lib.rs': source, ...more });
  return `${name} = { git = "file://${repo.root}" }`;
}

/** For `beforeEach`: has cargo keep its git dependencies in a scratch folder, and undoes that. */
export function useOwnCargoHome(): () => void {
  const { CARGO_HOME } = process.env;
  process.env.CARGO_HOME = scratchDirectory('cargo-home');
  return () => {
    if (CARGO_HOME === undefined) delete process.env.CARGO_HOME;
    else process.env.CARGO_HOME = CARGO_HOME;
  };
}

/** The names in a .tar.gz. */
export function listing(archive: string): string[] {
  return execFileSync('tar', ['-tzf', archive], { encoding: 'utf8' }).trim().split('\n');
}

/** Cargo's configuration for taking every published crate from `vendor/`. */
export const VENDORING = '[source.crates-io]\nreplace-with = "v"\n[source.v]\ndirectory = "vendor"';
