import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { ReleaseReport } from '@orb/api';
import { type TestContext, expect } from 'vitest';
import { type GitHubStandIn, startGitHubStandIn } from '../github-stand-in';
import { checkpoint } from './checkpoints';
import { Monorepo, RANDOM_BUILD, nxJson } from './monorepo';
import { sha256 } from './published';
import type { Env, Running } from './run';
import type { Files } from './scratch';

export type Kind = 'directory' | 'github' | 'both';
export const KINDS: readonly Kind[] = ['directory', 'github', 'both'];

function workspaceOf(components: readonly string[]): Files {
  const files: Record<string, string> = {
    'Cargo.toml': `[workspace]\nresolver = "2"\nmembers = ${JSON.stringify(components)}\n`,
    'Cargo.lock': 'version = 3\n',
  };
  for (const name of components) {
    const entry = `name = "${name}"\nversion = "0.0.0"\n`;
    files[`${name}/Cargo.toml`] = `[package]\n${entry}edition = "2021"\n`;
    files[`${name}/src/main.rs`] = 'fn main() {}\n';
    files['Cargo.lock'] += `\n[[package]]\n${entry}`;
  }
  return files;
}

/**
 * A clone, its bare remote and its destinations. Builds never give the same bytes, unless a job's
 * `BUILD` variable holds another command.
 */
export class ReleaseSite {
  private constructor(
    readonly kind: Kind,
    readonly repo: Monorepo,
    readonly github: GitHubStandIn,
  ) {}

  static async create(
    context: TestContext,
    kind: Kind,
    components: readonly string[] = ['solo'],
  ): Promise<ReleaseSite> {
    const repo = Monorepo.create({}, workspaceOf(components));
    const gitDirectory = repo.remote.root;
    const github = await startGitHubStandIn({ gitDirectory, immutableReleases: true });
    context.onTestFinished(async () => {
      await github.close();
      expect(github.violations).toEqual([]);
    });
    const destinations = [
      ...(kind === 'github' ? [] : [{ type: 'directory', path: repo.shelf }]),
      ...(kind === 'directory' ? [] : [github.address]),
    ];
    const build = `${checkpoint('build')}; if [ "$BUILD" ]; then eval "$BUILD"; else ${RANDOM_BUILD}; fi`;
    const options = Object.fromEntries(components.map((name) => [name, { build }]));
    repo.land('chore: set up releases', {
      'nx.json': nxJson({ destinations, components: options }),
    });
    return new ReleaseSite(kind, repo, github);
  }

  /** Runs the command with the stand-in's token. */
  orb(args: string, env: Env = {}, clone = this.repo): Running {
    return clone.orb(args, { GITHUB_TOKEN: this.github.token, ...env });
  }

  /** What a `release --json` that has to succeed did, as `<status> <tag>`. */
  async outcome(job: Running): Promise<string[]> {
    const result = await job;
    expect(result.status, result.output).toBe(0);
    return (result.json() as ReleaseReport).releases.map(({ status, tag }) => `${status} ${tag}`);
  }

  release(args: string, env?: Env, clone?: Monorepo): Promise<string[]> {
    return this.outcome(this.orb(`release ${args} --json`, env, clone));
  }

  pendingFolders(): string[] {
    const pending = join(this.repo.shelf, '.pending');
    return existsSync(pending) ? readdirSync(pending).map((name) => join(pending, name)) : [];
  }

  /** How many attempts each destination holds. */
  attempts(): number[] {
    return this.each(this.pendingFolders().length, this.github.drafts().length);
  }

  /** The tags that each destination shows. */
  visible(): string[][] {
    const folders = this.repo
      .shelved()
      .filter((path) => !path.startsWith('.pending/'))
      .map((path) => path.slice(0, path.lastIndexOf('/')));
    const releases = this.github.releases.filter(({ draft }) => !draft).map(({ tag }) => tag);
    return this.each([...new Set(folders)].sort(), releases.sort());
  }

  /** One value for each destination. */
  each<T>(directory: T, github = directory): T[] {
    return { directory: [directory], github: [github], both: [directory, github] }[this.kind];
  }

  /** Exactly these tags exist, each is whole at every destination, and no attempt is left. */
  expectReleases(...tags: string[]): void {
    tags.sort();
    expect(this.repo.remote.tags().sort()).toEqual(tags);
    expect(this.visible()).toEqual(this.each(tags));
    expect(this.attempts()).toEqual(this.each(0));
    for (const tag of tags) this.expectWhole(tag);
  }

  /** Every destination holds the files that the tag pins, their checksums, and nothing else. */
  expectWhole(tag: string): void {
    const message = this.repo.remote.git('cat-file', 'tag', tag);
    const pinned = [...message.matchAll(/^([0-9a-f]{64}) {2}(.+)$/gm)].map(
      ([line, digest, name = '']) => ({ line: `${line}\n`, digest, name }),
    );
    expect(pinned).not.toEqual([]);
    const names = pinned.flatMap(({ name }) => [name, `${name}.sha256`]);
    for (const files of this.each(this.shelvedFiles(tag), this.assets(tag))) {
      const bytes = (name: string): Buffer => files.get(name) ?? Buffer.alloc(0);
      expect([...files.keys()].sort()).toEqual([...names, 'SHA256SUMS', 'release.json'].sort());
      for (const { line, digest, name } of pinned) {
        expect(sha256(bytes(name)), `${name} of ${tag}`).toBe(digest);
        expect(bytes(`${name}.sha256`).toString()).toBe(line);
      }
      expect(bytes('SHA256SUMS').toString()).toBe(pinned.map(({ line }) => line).join(''));
      expect(JSON.parse(bytes('release.json').toString())).toMatchObject({
        tag,
        commit: /^object (\w+)/.exec(message)?.[1],
        files: pinned.map(({ name, digest }) => ({
          name,
          size: bytes(name).length,
          sha256: digest,
        })),
      });
    }
  }

  private shelvedFiles(tag: string): Map<string, Buffer> {
    const folder = join(this.repo.shelf, tag);
    const names = existsSync(folder) ? readdirSync(folder) : [];
    return new Map(names.map((name) => [name, readFileSync(join(folder, name))]));
  }

  private assets(tag: string): Map<string, Buffer> {
    return new Map(this.github.published(tag)?.assets.map(({ name, bytes }) => [name, bytes]));
  }
}
