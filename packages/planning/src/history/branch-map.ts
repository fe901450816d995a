import type { BranchTips } from '@orb/workspace';

/** Each commit with its parents. */
export type Graph = ReadonlyMap<string, readonly string[]>;

export interface Branches {
  readonly tips: BranchTips;
  isRelease(branch: string): boolean;
  isTrunk(branch: string): boolean;
  /** The branch that is checked out, or that the CI job is for. */
  readonly named: string | undefined;
}

/** `commits` and all before them, short of those in `known`. */
export function ancestry(
  graph: Graph,
  commits: Iterable<string>,
  known: ReadonlySet<string> = new Set(),
): Set<string> {
  const found = new Set([...commits].filter((commit) => !known.has(commit)));
  for (const commit of found) {
    for (const parent of graph.get(commit) ?? []) if (!known.has(parent)) found.add(parent);
  }
  return found;
}

/** Where HEAD and other commits lie among the branches. */
export class BranchMap {
  /** The release branch that HEAD is on, or was cut from. */
  readonly branch: string | undefined;
  /** HEAD is on that branch as the remote has it. */
  readonly landed: boolean;
  /** HEAD belongs to the trunk, or to one of the branches that a glob names as the trunk. */
  readonly onTrunk: boolean;
  private readonly ofHead: ReadonlySet<string>;
  private readonly releaseBranches: readonly string[];
  /** The trunk, unless HEAD belongs to it. */
  private readonly trunks: readonly string[];
  private readonly held = new Map<string, ReadonlySet<string>>();

  constructor(
    private readonly graph: Graph,
    private readonly head: string,
    private readonly branches: Branches,
  ) {
    const { tips, isRelease, isTrunk } = branches;
    this.ofHead = ancestry(graph, [head]);
    this.releaseBranches = [...tips.keys()]
      .filter(isRelease)
      .sort((a, b) => Number(isTrunk(b)) - Number(isTrunk(a)));
    this.branch = this.findBranch();
    this.landed = this.branch !== undefined && this.holds([this.branch], head);
    this.onTrunk = this.branch === undefined || isTrunk(this.branch);
    this.trunks = this.releaseBranches.filter((name) => isTrunk(name) && name !== this.branch);
  }

  get tip(): string | undefined {
    return this.branches.tips.get(this.branch ?? '');
  }

  isOnOwnBranch(commit: string): boolean {
    return this.branch !== undefined && this.holds([this.branch], commit);
  }

  /** On the trunk as seen from another branch. */
  isOnTrunk(commit: string): boolean {
    return this.holds(this.trunks, commit);
  }

  isOnReleaseBranch(commit: string): boolean {
    return this.holds(this.releaseBranches, commit);
  }

  isOnBranch(commit: string, named: (branch: string) => boolean): boolean {
    return this.holds([...this.branches.tips.keys()].filter(named), commit);
  }

  /** Whether HEAD is a commit that the trunk once had at its tip, with nothing of a branch's own. */
  get headWasTrunk(): boolean {
    return this.trunks.some((name) => this.wasTip(name));
  }

  contains(commit: string, earlier: string): boolean {
    return ancestry(this.graph, [commit]).has(earlier);
  }

  /** Whether a commit that HEAD lacks comes after it. */
  containsHead(commit: string): boolean {
    const beyond = ancestry(this.graph, [commit], this.ofHead);
    return [...beyond].some((one) => this.graph.get(one)?.includes(this.head));
  }

  /** Whether a commit left the trunk later than HEAD did, and so is newer code. */
  leftTrunkLater(commit: string): boolean {
    return [...ancestry(this.graph, [commit], this.ofHead)].some((one) => this.isOnTrunk(one));
  }

  private holds(names: readonly string[], commit: string): boolean {
    const key = names.join(' ');
    let commits = this.held.get(key);
    if (!commits) {
      const tips = names.flatMap((name) => this.branches.tips.get(name) ?? []);
      this.held.set(key, (commits = ancestry(this.graph, tips)));
    }
    return commits.has(commit);
  }

  /** A merge's first parent is the branch that was merged into. */
  private wasTip(branch: string): boolean {
    let commit = this.branches.tips.get(branch);
    while (commit !== undefined && commit !== this.head) commit = this.graph.get(commit)?.[0];
    return commit !== undefined;
  }

  /** A name counts for less than the history: CI jobs check out any commit under any name. */
  private findBranch(): string | undefined {
    const { named, isRelease, isTrunk } = this.branches;
    const holding = this.releaseBranches.filter((name) => this.holds([name], this.head));
    if (
      named !== undefined &&
      isRelease(named) &&
      (holding.length === 0 || holding.includes(named))
    )
      return named;
    if (holding.length > 0) return holding.find((name) => this.wasTip(name)) ?? holding[0];
    // Work that is not merged yet is meant for the branch with which it shares the most.
    const history = [...this.ofHead];
    let best = { name: this.releaseBranches.find(isTrunk), shared: -1 };
    for (const name of this.releaseBranches) {
      const shared = history.filter((commit) => this.holds([name], commit)).length;
      if (shared > best.shared) best = { name, shared };
    }
    return best.name;
  }
}
