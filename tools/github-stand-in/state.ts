import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';

/** Each may be changed while the server runs. */
export interface Settings {
  /** What the token may do. */
  rights: 'admin' | 'write' | 'read';
  /** As with a workflow's token, the repository shows every permission as false. */
  appToken: boolean;
  private: boolean;
  archived: boolean;
  /** Only Enterprise plans accept a rule on tag names. */
  enterprise: boolean;
  immutableReleases: boolean;
  /** Off, assets have a null digest, as old ones do. */
  digests: boolean;
  /** How many listings pass before a new draft shows in one. */
  listingLag: number;
  /** How many releases are listed. A page beyond them is refused. */
  listingCap: number;
  /** GitHub is seen to list drafts first, but does not promise it. Off, they stand by their age. */
  draftsFirst: boolean;
  /** Off, there is no GraphQL API. */
  graphql: boolean;
  /** How many REST requests are answered until `limits.newHour` is called. */
  requestsAnHour: number;
  /** The same for writes. */
  writesAnHour: number;
  /** Off, uploads are hashed and dropped, so that huge ones can be tried. */
  keepBytes: boolean;
  renameAsset: (name: string) => string;
  /** Puts another origin into upload URLs and Link headers. */
  foreignOrigin: string | undefined;
}

export interface StoredAsset {
  readonly id: number;
  readonly name: string;
  state: 'uploaded' | 'starter';
  bytes: Buffer;
  size: number;
  sha256: string;
}

export interface StoredRelease {
  readonly id: number;
  tag: string;
  name: string | null;
  body: string | null;
  draft: boolean;
  prerelease: boolean;
  immutable: boolean;
  assets: StoredAsset[];
  hiddenForListings: number;
  /** Long past, unless a test says otherwise. */
  publishedAt?: Date;
}

export interface StoredRuleset {
  readonly id: number;
  name: string;
  [key: string]: unknown;
}

export type Content = Pick<StoredAsset, 'bytes' | 'size' | 'sha256'>;

export function contentOf(data: string | Buffer): Content {
  const bytes = Buffer.from(data);
  return { bytes, size: bytes.length, sha256: createHash('sha256').update(bytes).digest('hex') };
}

function renameAsGitHubDoes(name: string): string {
  const plain = name.normalize('NFD').replace(/\p{M}/gu, '');
  const dotted = plain.replace(/[^\w+@-]+/g, '.').replace(/^\.|\.$/g, '');
  return name.startsWith('.') ? `default.${dotted}` : dotted;
}

/** One repository. Its methods check no rule, so tests also use them to tamper with it. */
export class RepositoryState {
  readonly settings: Settings;
  /** Newest first. */
  readonly releases: StoredRelease[] = [];
  readonly rulesets: StoredRuleset[] = [];
  /** Tags that exist beside those of the git directory. */
  readonly tags = new Set<string>();
  /** Tags that an immutable release has used, for ever. */
  readonly spentTags = new Set<string>();
  latestId: number | undefined;
  private lastId = 0;

  constructor(
    settings: Partial<Settings>,
    private readonly gitDirectory: string | undefined,
  ) {
    this.settings = {
      rights: 'admin',
      appToken: false,
      private: false,
      archived: false,
      enterprise: false,
      immutableReleases: false,
      digests: true,
      listingLag: 0,
      listingCap: 10_000,
      draftsFirst: true,
      graphql: true,
      requestsAnHour: Infinity,
      writesAnHour: Infinity,
      keepBytes: true,
      renameAsset: renameAsGitHubDoes,
      foreignOrigin: undefined,
      ...settings,
    };
  }

  nextId(): number {
    return ++this.lastId;
  }

  /** The id of the object that a tag names. */
  tagObject(tag: string): string | undefined {
    if (this.tags.has(tag)) return '1'.repeat(40);
    if (this.gitDirectory === undefined) return undefined;
    const args = ['-C', this.gitDirectory, 'show-ref', '--verify', '--hash', `refs/tags/${tag}`];
    return spawnSync('git', args, { encoding: 'utf8' }).stdout.trim() || undefined;
  }

  createTagOnDefaultBranch(tag: string): void {
    if (this.gitDirectory === undefined) this.tags.add(tag);
    else execFileSync('git', ['-C', this.gitDirectory, 'update-ref', `refs/tags/${tag}`, 'HEAD']);
  }

  published(tag: string): StoredRelease | undefined {
    return this.releases.find((release) => !release.draft && release.tag === tag);
  }

  drafts(): StoredRelease[] {
    return this.releases.filter((release) => release.draft);
  }

  /** A release, published unless said otherwise, as another tool would have made it. */
  addRelease(
    tag: string,
    files: Readonly<Record<string, string | Buffer>> = {},
    fields: Partial<Omit<StoredRelease, 'id' | 'tag'>> = {},
  ): StoredRelease {
    const release: StoredRelease = {
      id: this.nextId(),
      tag,
      name: null,
      body: null,
      draft: false,
      prerelease: false,
      immutable: false,
      assets: [],
      hiddenForListings: 0,
      ...fields,
    };
    for (const [name, data] of Object.entries(files)) this.addAsset(release, name, contentOf(data));
    this.releases.unshift(release);
    return release;
  }

  addAsset(release: StoredRelease, name: string, content: Content): StoredAsset {
    const asset: StoredAsset = { id: this.nextId(), name, state: 'uploaded', ...content };
    release.assets.push(asset);
    return asset;
  }

  /** The bytes of a file of the published release of that tag, or else of its newest draft. */
  assetBytes(tag: string, name: string): Buffer | undefined {
    return this.releaseOf(tag).assets.find((asset) => asset.name === name)?.bytes;
  }

  replaceAsset(tag: string, name: string, data: string | Buffer): void {
    this.deleteAsset(tag, name);
    this.addAsset(this.releaseOf(tag), name, contentOf(data));
  }

  deleteAsset(tag: string, name: string): void {
    const release = this.releaseOf(tag);
    release.assets = release.assets.filter((asset) => asset.name !== name);
  }

  deleteRelease(release: string | StoredRelease): void {
    const found = typeof release === 'string' ? this.releaseOf(release) : release;
    this.releases.splice(this.releases.indexOf(found), 1);
  }

  private releaseOf(tag: string): StoredRelease {
    const release = this.published(tag) ?? this.releases.find((draft) => draft.tag === tag);
    if (!release) throw new Error(`The stand-in has no release of ${tag}.`);
    return release;
  }
}
