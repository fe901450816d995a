import { execFileSync } from 'node:child_process';
import { type Files, scratchDirectory, writeFiles } from './scratch';

/** A real git repository in a scratch folder. */
export class TestRepo {
  constructor(readonly root: string) {}

  static init(files?: Files): TestRepo {
    const repo = new TestRepo(scratchDirectory('repo'));
    repo.git('init', '-q', '-b', 'main');
    repo.identify();
    if (files) repo.commit('feat: start', files);
    return repo;
  }

  git(...args: string[]): string {
    const options = {
      cwd: this.root,
      encoding: 'utf8',
      stdio: 'pipe',
      maxBuffer: 2 ** 28,
    } as const;
    return execFileSync('git', args, options).trimEnd();
  }

  write(files: Files): void {
    writeFiles(this.root, files);
  }

  /** Commits everything and returns the commit's id. */
  commit(message: string, files: Files = {}): string {
    this.write(files);
    this.git('add', '-A');
    this.git('commit', '-q', '--allow-empty', '--allow-empty-message', '-m', message);
    return this.git('rev-parse', 'HEAD');
  }

  tags(): string[] {
    return this.git('tag', '--list').split('\n').filter(Boolean);
  }

  /** Makes a bare repository its `origin`, and pushes main there. */
  addRemote(): TestRepo {
    const remote = new TestRepo(scratchDirectory('remote'));
    remote.git('init', '-q', '--bare', '-b', 'main');
    this.git('remote', 'add', 'origin', remote.root);
    this.git('push', '-q', '-u', 'origin', 'main');
    return remote;
  }

  clone(...flags: string[]): TestRepo {
    const clone = new TestRepo(scratchDirectory('clone'));
    clone.git('clone', '-q', ...flags, `file://${this.root}`, '.');
    clone.identify();
    return clone;
  }

  private identify(): void {
    this.git('config', 'user.name', 'Sample');
    this.git('config', 'user.email', 'sample@example.invalid');
  }
}
