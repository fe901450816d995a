import { existsSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { TestRepo } from './repo';
import { type Env, type Running, nx, orbRelease, packedModules } from './run';
import { type Files, scratchDirectory } from './scratch';

export type PluginOptions = Readonly<Record<string, unknown>>;

/** Stands in for a compiler: quick, and never the same bytes twice. */
export const RANDOM_BUILD = 'head -c 2048 /dev/urandom > "$ORB_RELEASE_OUT/$ORB_RELEASE_COMPONENT"';

/** Options that build all three binaries with one command. */
export function builtBy(build = RANDOM_BUILD): PluginOptions {
  return { components: { foo: { build }, 'foo-bar': { build }, solo: { build } } };
}

export function nxJson(options: PluginOptions): string {
  const plugins = [{ plugin: 'nx-orb-release', options: { orbRelease: 'KK', ...options } }];
  return JSON.stringify({ defaultBase: 'main', analytics: false, plugins }, null, 2);
}

function crate(name: string, uses?: string): Files {
  const dependencies = uses ? `\n[dependencies]\n${uses} = { path = "../${uses}" }\n` : '';
  return {
    [`${name}/Cargo.toml`]: `[package]\nname = "${name}"\nversion = "0.0.0"\nedition = "2021"\n${dependencies}`,
    [`${name}/src/main.rs`]:
      'fn main() {\n    println!("{} {}", env!("CARGO_PKG_NAME"), env!("CARGO_PKG_VERSION"));\n}\n',
  };
}

function locked(name: string, uses?: string): string {
  return `\n[[package]]\nname = "${name}"\nversion = "0.0.0"\n${uses ? `dependencies = [\n "${uses}",\n]\n` : ''}`;
}

/** The binaries `foo` and `foo-bar` use the library `shared`; `solo` uses nothing. Real cargo builds it. */
export const CRATES: Files = {
  'Cargo.toml': '[workspace]\nresolver = "2"\nmembers = ["foo", "foo-bar", "shared", "solo"]\n',
  'Cargo.lock': `version = 3\n${locked('foo', 'shared')}${locked('foo-bar', 'shared')}${locked('shared')}${locked('solo')}`,
  ...crate('foo', 'shared'),
  ...crate('foo-bar', 'shared'),
  ...crate('solo'),
  'shared/Cargo.toml': '[package]\nname = "shared"\nversion = "0.0.0"\nedition = "2021"\n',
  'shared/src/lib.rs': 'pub fn answer() -> u8 {\n    1\n}\n',
};

/** A clone of a small monorepo, with the packed package installed. */
export class Monorepo extends TestRepo {
  private edits = 0;

  private constructor(
    root: string,
    /** The bare repository that is its `origin`. */
    readonly remote: TestRepo,
    /** A directory destination outside every clone, which is the one configured by default. */
    readonly shelf: string,
  ) {
    super(root);
    symlinkSync(packedModules(), join(root, 'node_modules'));
  }

  static create(options: PluginOptions = builtBy(), files: Files = {}): Monorepo {
    const shelf = join(scratchDirectory('shelf'), 'releases');
    const repo = TestRepo.init({
      ...CRATES,
      '.gitignore': 'node_modules\n.nx\ntarget\n',
      'package.json': '{ "name": "sample", "private": true }\n',
      'nx.json': nxJson({ destinations: [{ type: 'directory', path: shelf }], ...options }),
      ...files,
    });
    return new Monorepo(repo.root, repo.addRemote(), shelf);
  }

  /** Another clone of the same remote. */
  freshClone(...flags: string[]): Monorepo {
    return new Monorepo(this.remote.clone(...flags).root, this.remote, this.shelf);
  }

  orb(args: string | readonly string[], env?: Env): Running {
    return orbRelease(this.root, typeof args === 'string' ? args.split(' ') : args, env);
  }

  nx(args: string | readonly string[], env?: Env): Running {
    return nx(this.root, typeof args === 'string' ? args.split(' ') : args, env);
  }

  /** Commits, and pushes the current branch. */
  land(message: string, files: Files): string {
    const commit = this.commit(message, files);
    this.git('push', '-q', 'origin', 'HEAD');
    return commit;
  }

  /** Lands a change to one crate's sources. */
  change(name: string, message = `fix(${name}): an edit`): string {
    return this.land(message, { [`${name}/src/edit.rs`]: `// ${this.root} ${++this.edits}\n` });
  }

  /** Every file in the shelf, unpublished ones included, as `<tag>/<name>`. */
  shelved(): string[] {
    if (!existsSync(this.shelf)) return [];
    return readdirSync(this.shelf, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile() && entry.name !== '.gitignore')
      .map((entry) => join(entry.parentPath, entry.name).slice(this.shelf.length + 1))
      .sort();
  }
}
