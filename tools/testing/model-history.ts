import {
  type Component,
  type PlanRequest,
  type PlannedRelease,
  type SkippedComponent,
  type Step,
  compareVersions,
  highest,
  isStable,
  planComponent,
  requireTag,
} from '@orb/core';
import { standingReader } from '@orb/planning';
import type { PlacedRef, ReleaseHistory, Workspace } from '@orb/workspace';

interface Commit {
  readonly parents: readonly string[];
  /** The edits that its files hold. */
  readonly edits: ReadonlySet<string>;
  readonly step: Step;
}

export type ModelTag = Omit<PlacedRef, 'position'>;

/** The commits, branches and tags of one component, in memory, under the real planner. */
export class ModelHistory {
  readonly commits = new Map<string, Commit>();
  readonly tips = new Map([['main', this.add([], new Set())]]);
  readonly tags: ModelTag[] = [];
  readonly yanked: Record<string, string> = {};

  constructor(
    private readonly options: Component['options'],
    private readonly manifestVersion: string,
  ) {}

  add(parents: readonly string[], edits: ReadonlySet<string>, step: Step = 'patch'): string {
    const id = `c${this.commits.size}`;
    this.commits.set(id, { parents, edits, step });
    return id;
  }

  editsOf(commit: string): ReadonlySet<string> {
    return this.commits.get(commit)?.edits ?? new Set();
  }

  sameFiles(a: string, b: string): boolean {
    return [...this.editsOf(a)].sort().join() === [...this.editsOf(b)].sort().join();
  }

  /** Newest first. */
  history(commit: string): string[] {
    const found = new Set([commit]);
    for (const one of found)
      for (const parent of this.commits.get(one)?.parents ?? []) found.add(parent);
    return [...this.commits.keys()].filter((one) => found.has(one)).reverse();
  }

  /** What `lock` would pick. */
  locked(orbRelease: string | null): ModelTag | undefined {
    const eligible = this.tags.filter(
      (tag) => tag.orbRelease === orbRelease && isStable(tag.version) && !(tag.name in this.yanked),
    );
    return highest(eligible, (a, b) => compareVersions(a.version, b.version));
  }

  tag(name: string, commit: string): ModelTag {
    const tag = { ...requireTag(name), id: commit, commit };
    this.tags.push(tag);
    return tag;
  }

  async plan(
    head: string,
    branch: string | undefined,
    request: PlanRequest,
  ): Promise<PlannedRelease | SkippedComponent> {
    const commits = this.history(head);
    const placed = this.tags.map((tag) => ({
      ...tag,
      position: commits.includes(tag.commit) ? commits.indexOf(tag.commit) : undefined,
    }));
    const history: ReleaseHistory = {
      refs: new Map([...this.tips].map(([name, id]) => [`refs/heads/${name}`, { id, commit: id }])),
      official: undefined,
      commits,
      components: ['app'],
      tagsOf: () => placed,
      claimsOf: () => [],
      graph: async () => new Map([...this.commits].map(([id, { parents }]) => [id, parents])),
    };
    const compare = (a: string, b: string) =>
      this.sameFiles(a, b) ? [] : [{ kind: 'added' } as const];
    // A commit's id stands for its tree, and there is no remote.
    const clone = {
      repository: { head, branch, prefix: '' },
      gitConfig: new Map(),
      env: {},
      trees: { at: (commit: string) => commit },
      options: { remote: 'origin', branches: ['main', 'release/*'], yanked: this.yanked },
    } as unknown as Workspace;
    const component = {
      name: 'app',
      options: this.options,
      rules: { compare },
    } as unknown as Component;

    const standing = await standingReader(clone, history, request)(component);
    const { baseline, stableBaseline } = standing;
    const released = stableBaseline ? this.history(stableBaseline.commit) : [];
    const asked = commits
      .filter((id) => !released.includes(id))
      .map((id) => this.commits.get(id)?.step);
    const step: Step = (['major', 'minor'] as const).find((one) => asked.includes(one)) ?? 'patch';
    const facts = {
      ...standing,
      name: 'app',
      manifestVersion: this.manifestVersion,
      claimed: [],
      changes: baseline ? compare(baseline.commit, head) : [],
      step: this.options.versioning === 'conventional' ? step : undefined,
      stayBelowOne: this.options.stayBelowOne,
    };
    return planComponent(facts, request);
  }
}
