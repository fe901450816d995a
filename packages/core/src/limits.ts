const MiB = 1024 * 1024;

/** Bounds on outside data, far above real use. Sizes are in bytes. */
export const LIMITS = {
  manifestBytes: 4 * MiB,
  cargoLockBytes: 32 * MiB,
  tomlDepth: 100,
  /** nx.json, saved plans, lock files and release.json. */
  documentBytes: 16 * MiB,
  apiReplyBytes: 64 * MiB,
} as const;
