import assert from 'node:assert/strict';
import { type ExecFileException, execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import type * as Api from '@orb/api';
import { hashStream } from '@orb/disk';
import { type Destination, locate } from '@orb/publish';
import { globSync } from 'tinyglobby';
import { nxJson } from '../testing/monorepo';
import { TestRepo } from '../testing/repo';
import { recordingReporter } from '../testing/reporter';
import { scratchDirectory, writeFiles } from '../testing/scratch';
import type { Place } from './places';

/** The built package. */
export interface Tool {
  readonly command: string;
  readonly api: Pick<typeof Api, 'release' | 'audit'>;
}

export interface Death {
  readonly step: number;
  readonly delay: number;
}

const COMPONENT = 'agent';
const DYING = fileURLToPath(new URL('dying.js', import.meta.url));
const LONGEST_JOB_MS = 15 * 60_000;
/** Node's `detached` starts a session too, and Linux gives a session its share whatever `nice` says. */
const IN_OWN_GROUP = 'setpgrp; exec @ARGV';

const CRATE = {
  'Cargo.toml': `[package]\nname = "${COMPONENT}"\nversion = "0.0.0"\nedition = "2021"\n`,
  'Cargo.lock': `version = 3\n\n[[package]]\nname = "${COMPONENT}"\nversion = "0.0.0"\n`,
  'src/main.rs': 'fn main() {}\n',
};

/** A repository with one component, its remote, its destination, and the machines that release it. */
export class Site {
  /** How many steps the last release took that ran to its end. */
  steps = 0;
  private readonly machines: TestRepo[] = [];
  private readonly scratch = scratchDirectory('files');
  private readonly env: NodeJS.ProcessEnv;
  /** The digests of the files that jobs were given for the newest commit. */
  private offered = new Set<string>();
  private commits: string[] = [];

  private constructor(
    private readonly tool: Tool,
    private readonly author: TestRepo,
    private readonly remote: TestRepo,
    readonly place: Place,
  ) {
    this.env = { ...process.env, ...place.env };
  }

  static async create(tool: Tool, open: (remote: string) => Promise<Place>): Promise<Site> {
    const author = TestRepo.init(CRATE);
    const remote = author.addRemote();
    const place = await open(remote.root);
    author.commit('chore: set up', { 'nx.json': nxJson({ destinations: [place.entry] }) });
    return new Site(tool, author, remote, place);
  }

  /** The tag that the newest commit must get. */
  get tag(): string {
    return `${COMPONENT}/v0.0.${this.commits.length}+KK`;
  }

  change(): void {
    const files = { 'src/main.rs': `fn main() {} // ${this.commits.length}\n` };
    this.commits.push(this.author.commit('fix: change', files));
    this.author.git('push', '-q');
    this.offered = new Set();
  }

  /** Releases in a process of its own, which dies if it gets as far as `death`. */
  async start(machine: number, bytes: Buffer, death?: Death): Promise<'died' | 'ended'> {
    const { cwd, artifacts } = this.job(machine, bytes);
    const count = join(this.scratch, `steps-${machine}`);
    const node = [process.execPath, '--import', DYING, this.tool.command];
    const args = ['-e', IN_OWN_GROUP, ...node, 'release', COMPONENT, `--artifacts=${artifacts}`];
    const dying = { SOAK_STEP: `${death?.step}`, SOAK_DELAY: `${death?.delay}`, SOAK_COUNT: count };
    const options = { cwd, env: { ...this.env, ...dying }, timeout: LONGEST_JOB_MS };
    try {
      await promisify(execFile)('perl', args, options);
    } catch (error) {
      if ((error as ExecFileException).signal !== 'SIGKILL') throw error;
      // Git leaves these when it is killed, and its own advice is to delete them.
      const locks = globSync('**/*.lock', { cwd: join(cwd, '.git'), absolute: true, dot: true });
      for (const lock of locks) rmSync(lock, { force: true });
      return 'died';
    }
    if (!death) this.steps = Number(readFileSync(count, 'utf8'));
    return 'ended';
  }

  /** Releases within this process, which is cheaper. */
  async finish(machine: number, bytes: Buffer): Promise<void> {
    const request = { ...this.job(machine, bytes), components: [COMPONENT], env: this.env };
    assert.deepEqual((await this.tool.api.release(request)).failed, []);
  }

  /** How far the newest commit has come. What can be seen of it must be tagged, whole and right. */
  async state(): Promise<'untagged' | 'tagged' | 'published'> {
    // Files follow their tag, so they are looked for first.
    const release = await (await this.store()).published(this.tag);
    const format = '--format=%(*objectname) %(contents)';
    const text = this.remote.git('for-each-ref', format, `refs/tags/${this.tag}`);
    if (!release) return text ? 'tagged' : 'untagged';
    assert.ok(text.startsWith(`${this.commits.at(-1)} `), `${this.tag} is not on its commit`);
    const { sha256 } = await hashStream(await release.open(COMPONENT));
    assert.ok(text.includes(`${sha256}  ${COMPONENT}`), `${this.tag} pins other bytes`);
    assert.ok(this.offered.has(sha256), `no job was given the bytes of ${this.tag}`);
    const names = ['SHA256SUMS', COMPONENT, `${COMPONENT}.sha256`, 'release.json'];
    assert.deepEqual(await release.names(), names);
    return 'published';
  }

  /** Each commit has one release: none is lost, and none doubled. */
  async requireReleased(): Promise<void> {
    assert.equal(await this.state(), 'published');
    assert.equal(this.remote.tags().length, this.commits.length);
  }

  /** After one more run, every release is as its tag pins it, and nothing else is left. */
  async requireTidy(): Promise<void> {
    await this.finish(0, Buffer.from('unused'));
    await this.requireReleased();
    const store = await this.store();
    assert.deepEqual(
      (await store.prepared([COMPONENT])).map(({ tag }) => tag),
      [],
    );
    assert.deepEqual((await store.publishedTags([COMPONENT])).sort(), this.remote.tags().sort());
    const cwd = this.machine(0).root;
    const { findings, verified } = await this.tool.api.audit({ cwd, env: this.env, deep: true });
    assert.deepEqual({ findings, verified }, { findings: [], verified: this.commits.length });
  }

  private store(): Promise<Destination> {
    const { env } = this;
    const place = locate(this.place.entry, { root: '/', remoteUrl: undefined, env });
    return place.open({ env, reporter: recordingReporter() });
  }

  private job(machine: number, bytes: Buffer): { cwd: string; artifacts: string } {
    const clone = this.machine(machine);
    // Only the commit: the release must find out about the tags by itself.
    clone.git('pull', '-q', '--ff-only', '--no-tags');
    const artifacts = join(this.scratch, `artifacts-${machine}`);
    writeFiles(artifacts, { [COMPONENT]: bytes });
    this.offered.add(createHash('sha256').update(bytes).digest('hex'));
    return { cwd: clone.root, artifacts };
  }

  private machine(index: number): TestRepo {
    const config = [
      // A real remote does not die with the job that pushes to it.
      `remote.origin.receivepack=perl -e '${IN_OWN_GROUP}' git-receive-pack`,
      'maintenance.auto=false',
    ];
    return (this.machines[index] ??= this.remote.clone(
      ...config.map((pair) => `--config=${pair}`),
    ));
  }
}
