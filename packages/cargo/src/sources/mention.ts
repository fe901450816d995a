/** A path that a Rust source names. */
export interface Mention {
  readonly path: string;
  /**
   * Where the path starts: beside the `file`; where the file's own `module` keeps its children; in
   * the `crate`'s folder; in that or any folder `above` it; beside any `caller` of a macro; or in
   * the `workspace`'s folder, where Cargo runs the compiler.
   */
  readonly from: 'file' | 'module' | 'crate' | 'above' | 'caller' | 'workspace';
  /** The file is Rust, and may name more files. */
  readonly isSource?: boolean;
  /** One of several readings. It counts only if there is such a `file`, or an `entry` of any kind. */
  readonly needs?: 'file' | 'entry';
  /** Only a string, which may be no path at all. It never stands for a folder around the crate. */
  readonly isLiteral?: boolean;
}

export const MAX_PATH = 4096;
