export interface LockedPackage {
  readonly name: string;
  readonly version: string;
  /** Tells its content from that of another package with the same version. */
  readonly content: string;
  /** Ids of locked packages. */
  readonly dependencies: readonly string[];
}

/** A package manager's lockfile as a graph. A lookup throws where the file makes no sense. */
export interface Lockfile {
  /** What `name` means in a folder of the workspace, given the range asked for, if known. */
  resolve(folder: string, name: string, range: string | undefined): readonly string[];
  get(id: string): LockedPackage;
}

export const RUNTIME_GROUPS = ['dependencies', 'optionalDependencies'] as const;
export const ALL_GROUPS = [...RUNTIME_GROUPS, 'peerDependencies', 'devDependencies'] as const;

/** `@scope/name@1.0.0` as its name and the rest. */
export function splitAtVersion(text: string): [name: string, rest: string] {
  const at = text.indexOf('@', 1);
  return at < 0 ? [text, ''] : [text.slice(0, at), text.slice(at + 1)];
}
