/** From the component to the crate or project concerned: `['orb-ui', 'orb-sound']`. */
type Chain = readonly string[];

/** Why a component is released. Paths are relative to the repository's root. */
export type Reason =
  | { readonly kind: 'first-release' }
  | { readonly kind: 'forced' }
  /** The component does not exist at the baseline. */
  | { readonly kind: 'added' }
  /** Its baseline is a release under one of its `formerNames`. */
  | { readonly kind: 'renamed'; readonly from: string }
  | { readonly kind: 'files'; readonly chain: Chain; readonly files: readonly string[] }
  /** `keys` name what changed in meaning, such as `dependencies.tokio`. */
  | {
      readonly kind: 'manifest';
      readonly chain: Chain;
      readonly file: string;
      readonly keys: readonly string[];
    }
  /** A locked package, reached through `chain`. `from` is null if added, `to` if removed. */
  | {
      readonly kind: 'dependency';
      readonly chain: Chain;
      readonly name: string;
      readonly from: string | null;
      readonly to: string | null;
    }
  /** The toolchain, Cargo's configuration, the resolver, a profile, a patch, a build option or an attribute. */
  | {
      readonly kind: 'build-setting';
      readonly chain: Chain;
      readonly file: string;
      readonly setting: string;
    }
  /** The two ends cannot be compared, so the component counts as affected. */
  | { readonly kind: 'unknown'; readonly chain: Chain; readonly detail: string };

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

export function describeDependency(change: Extract<Reason, { kind: 'dependency' }>): string {
  if (change.from === null) return `${change.name} ${change.to} added`;
  if (change.to === null) return `${change.name} ${change.from} removed`;
  return `${change.name} ${change.from} to ${change.to}`;
}

/** One short line, such as `orb-ui → reqwest → h2 0.4.5 to 0.4.6`. */
export function describeReason(reason: Reason): string {
  if (reason.kind === 'first-release') return 'first release: there is no baseline';
  if (reason.kind === 'forced') return 'unchanged, released on request';
  if (reason.kind === 'added') return 'new component';
  if (reason.kind === 'renamed') return `renamed from ${reason.from}`;
  const chain = reason.chain.join(' → ');
  switch (reason.kind) {
    case 'files':
      return `${chain}: ${plural(reason.files.length, 'file')}`;
    case 'manifest': {
      const more = reason.keys.length > 3 ? ` and ${reason.keys.length - 3} more` : '';
      return `${chain}: ${reason.keys.slice(0, 3).join(', ')}${more} in ${reason.file}`;
    }
    case 'dependency':
      return `${chain} → ${describeDependency(reason)}`;
    case 'build-setting':
      return `${chain}: ${reason.setting} in ${reason.file}`;
    case 'unknown':
      return `${chain}: ${reason.detail}`;
  }
}

export type ExplainedReason = Reason & { readonly summary: string };

export function explained(reason: Reason): ExplainedReason {
  return { ...reason, summary: describeReason(reason) };
}
