import { mkdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { CargoReader, type RuleOptions, type WorkspaceOptions } from '@orb/cargo';
import { type FileTree, type Inputs, describeReason } from '@orb/core';
import { TestRepo } from './repo';
import type { Files } from './scratch';
import { treesOf } from './trees';

/** Each affected binary, with its reasons as lines. */
export type Affected = Record<string, string[]>;

/** A git repository of crates, and what each new commit affects. */
export class CargoHistory {
  readonly repo: TestRepo;
  readonly reader: CargoReader;
  readonly tree: (revision: string) => FileTree;
  /** Applies to every component. */
  options: RuleOptions = {};

  constructor(files: Files, workspaces: WorkspaceOptions = { root: '' }) {
    this.repo = TestRepo.init(files);
    this.reader = new CargoReader(workspaces);
    this.tree = treesOf(this.repo);
  }

  /** Commits the files, with anything else that is uncommitted, and compares with the parent. */
  async change(files: Files = {}): Promise<Affected> {
    this.repo.commit('change', files);
    return this.since('HEAD~');
  }

  /** The names of the binaries that `change` affects. */
  async releases(files: Files = {}): Promise<string[]> {
    return Object.keys(await this.change(files));
  }

  async since(revision: string): Promise<Affected> {
    const [base, head] = [this.tree(revision), this.tree('HEAD')];
    const affected: Affected = {};
    for (const { name, binaries } of await this.reader.crates(head)) {
      if (binaries.length === 0) continue;
      const reasons = await this.reader.rules(name, this.options).compare(base, head);
      if (reasons.length > 0) affected[name] = reasons.map(describeReason);
    }
    return affected;
  }

  async inputs(name: string): Promise<Inputs> {
    const inputs = await this.reader.rules(name, this.options).at(this.tree('HEAD'));
    if (!inputs) throw new Error(`There is no crate ${name}.`);
    return inputs;
  }

  /** A file with one piece of its text replaced, ready for `change`. */
  edited(path: string, from: string, to: string): Files {
    const text = readFileSync(join(this.repo.root, path), 'utf8');
    if (!text.includes(from)) throw new Error(`${path} lacks ${from}`);
    return { [path]: text.replaceAll(from, to) };
  }

  link(path: string, target: string): void {
    const link = join(this.repo.root, path);
    mkdirSync(dirname(link), { recursive: true });
    rmSync(link, { force: true });
    symlinkSync(target, link);
  }

  /** Records a submodule that is not checked out, at a commit made of one repeated digit. */
  submodule(path: string, digit: string): void {
    mkdirSync(join(this.repo.root, path), { recursive: true });
    this.repo.git('update-index', '--add', '--cacheinfo', `160000,${digit.repeat(40)},${path}`);
  }
}
