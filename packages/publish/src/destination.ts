import type { Readable } from 'node:stream';
import type { Environment, FileRecord, ReleaseRecord, Reporter } from '@orb/core';
import type { Artifact } from '@orb/disk';

export interface ReleaseContent {
  readonly record: ReleaseRecord;
  /** Markdown, already escaped. */
  readonly notes: string;
  readonly artifacts: readonly Artifact[];
  /** The detached signature of SHA256SUMS, where the tag is signed. */
  readonly signature?: { readonly name: string; readonly text: string } | undefined;
  /** The tag pins these bytes, so every job that publishes it publishes the same. */
  readonly pinned?: boolean;
}

/** The files of one release at one destination. */
export interface StoredFiles {
  /** Every file there, checksum files and `release.json` included. A folder ends in `/`. */
  names(): Promise<string[]>;
  open(name: string): Promise<Readable>;
  /**
   * Its `release.json`. A published release lacks one if another tool made it. A prepared one has
   * one only once all of its files are in place.
   */
  record(): Promise<ReleaseRecord | undefined>;
}

export interface PublishedRelease extends StoredFiles {
  /** A path or URL for people. */
  readonly location: string;
  /** The digest of one stored file: the host's own where it gives one, else from its bytes. */
  sha256(name: string): Promise<string>;
  /** By name, the SHA-256 digests that the host itself keeps, which cost no download. */
  statedDigests?(): Promise<ReadonlyMap<string, string>>;
}

/** One job's attempt at a release, not yet visible. Several may exist for one tag. */
export interface PreparedRelease extends StoredFiles {
  readonly tag: string;
  readonly createdAt: Date;
  /**
   * Makes all files visible in one step. Succeeds if the tag is, or meanwhile becomes, published
   * with the same bytes; fails with `bytes-differ` if with others. Either way the attempt is gone.
   */
  publish(): Promise<PublishedRelease>;
  /** Removes the attempt. It never removes a published release, and may be repeated. */
  discard(): Promise<void>;
}

/**
 * A place where releases are published. Nothing here can replace or delete a published file.
 * Only `publishedTags` and `search` may cost more as past releases add up. A method that is given
 * `components` may answer for others too: the names are for hosts that cannot list without them.
 */
export interface Destination {
  /** Fails if publishing here cannot work: no credentials, no rights. Leaves nothing behind. */
  checkAccess(components: readonly string[]): Promise<void>;
  /** Fails if this destination cannot hold these artifacts under these names. Uses no network. */
  checkFiles(files: readonly FileRecord[]): void;
  /** Stores the files unseen and checks what arrived. A failure withdraws the attempt. */
  prepare(content: ReleaseContent): Promise<PreparedRelease>;
  /** The attempts that this tool made here, on any machine, whole or not. */
  prepared(components: readonly string[]): Promise<PreparedRelease[]>;
  /** Never cached. */
  published(tag: string): Promise<PublishedRelease | undefined>;
  /** For the audit: the tags of published releases, as far as the host lists them. */
  publishedTags(components: readonly string[]): Promise<string[]>;
  /** Set where files are stored under their digests: reads one, whatever the tag now points at. */
  openByDigest?(tag: string, file: FileRecord): Promise<Readable>;

  // The rest is for hosts that ration requests, or whose lists are late or cut short.

  /** How many releases a plain audit reads, instead of all. At least 200, for older ones to get a turn. */
  readonly auditShare?: number;
  /** Fails if the host's quota would run out before this release is published. */
  checkQuota?(content: ReleaseContent): Promise<void>;
  /** Those of the tags that a few requests show to be published. Of the others it says nothing. */
  knownAmong?(tags: readonly string[]): Promise<string[]>;
  /** The attempts at one tag that `prepared` may miss, the cheapest to find first. */
  search?(tag: string): AsyncIterable<PreparedRelease>;
}

/** How long to bear with a slow or failing host. Times are in milliseconds. */
export interface Patience {
  /** How often one operation is tried in all. */
  readonly tries: number;
  /** The first pause after a failure; each later one is twice as long. */
  readonly backoff: number;
  /** How long a connection may stay silent. */
  readonly stall: number;
  /** The longest that one operation waits, in all, for a rate limit to lift. */
  readonly rateLimitWait: number;
  /** The least time between two writes. */
  readonly writeSpacing: number;
  sleep(milliseconds: number): Promise<void>;
}

export interface DestinationOptions {
  readonly env: Environment;
  readonly reporter: Reporter;
  /**
   * Turn off for an address that the user did not configure, such as one from a lock file. It then
   * gets only credentials that the user has filed under that very host.
   */
  readonly sendToken?: boolean;
  readonly patience?: Partial<Patience>;
}
