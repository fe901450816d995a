import { brokenAt } from '../read/broken-file';
import { asList, asTable, asText, asTexts, brokenKey, parseToml } from '../read/toml';

export interface LockedPackage {
  readonly name: string;
  readonly version: string;
  /** `undefined` for a crate that is found by path. */
  readonly source: string | undefined;
  readonly checksum: string | undefined;
  /** A small number. Within one `LockMemory`, equal ids mean the same code. */
  readonly id: number;
  /** Each is `name`, `name version` or `name version (source)`. */
  readonly references: readonly string[];
}

/** What the revisions of a lockfile share, which is nearly everything. */
export class LockMemory {
  /** `[[package]]` blocks by their text. */
  readonly blocks = new Map<string, LockedPackage>();
  private readonly ids = new Map<string, number>();

  entry(
    name: string,
    version: string,
    written: string | undefined,
    checksum: string | undefined,
    references: readonly string[],
  ): LockedPackage {
    const source = written && plainSource(written);
    const identity = `${name} ${version} ${source} ${checksum}`;
    let id = this.ids.get(identity);
    if (id === undefined) this.ids.set(identity, (id = this.ids.size));
    return { name, version, source, checksum, id, references };
  }
}

const TEXT = String.raw`[ !#-\[\]-~]+`;
const BLOCK = new RegExp(
  `^name = "(${TEXT})"\nversion = "(${TEXT})"\n(?:source = "(${TEXT})"\n)?` +
    `(?:checksum = "(${TEXT})"\n)?(?:dependencies = \\[\n "(${TEXT}(?:",\n "${TEXT})*)",\n\\]\n)?$`,
);
const HEADER = /^(?:#[ -~]*\n)*(?:version = [1-9]\n)?$/;
/** Keeps the regular expressions within their stack. */
const MAX_BLOCK = 65_536;
const NONE: readonly LockedPackage[] = [];

/** Format 4 percent-encodes the branch or tag in a git source, and format 3 does not. */
function plainSource(source: string): string {
  if (!source.startsWith('git+')) return source;
  try {
    return decodeURIComponent(source);
  } catch {
    return source;
  }
}

/** Reads the exact layout that Cargo writes, and gives up on any other. */
export function parseAsCargoWrites(text: string, known: LockMemory): LockedPackage[] | undefined {
  const blocks = text.split('\n[[package]]\n');
  const header = blocks.shift() ?? '';
  if (header.length > MAX_BLOCK || !HEADER.test(header)) return undefined;
  const packages: LockedPackage[] = [];
  for (let index = 0; index < blocks.length; index++) {
    const block = blocks[index] as string;
    let found = known.blocks.get(block);
    if (!found) {
      const match = block.length > MAX_BLOCK ? null : BLOCK.exec(block);
      if (!match) return undefined;
      const references = match[5]?.split('",\n "') ?? [];
      found = known.entry(match[1] ?? '', match[2] ?? '', match[3], match[4], references);
      known.blocks.set(block, found);
    }
    packages.push(found);
  }
  return packages;
}

export function parseAsToml(path: string, text: string, known: LockMemory): LockedPackage[] {
  const file = parseToml(path, text);
  const { root, package: listed = [], metadata } = file.data;
  if (!Array.isArray(listed)) throw brokenKey(file, 'package', 'package is not a list of tables');
  // Format 1 may keep one package under [root], and keeps checksums under [metadata].
  return [...asList(listed), ...(root ? [root] : [])].map((value, index) => {
    const entry = asTable(value);
    const [name, version, source] = [entry.name, entry.version, entry.source].map(asText);
    if (!name || !version) {
      const line = text
        .split('[[package]]', index + 1)
        .join('')
        .split('\n').length;
      throw brokenAt(path, line, 'a package lacks its name or version');
    }
    const checksum = asText(
      entry.checksum ?? asTable(metadata)[`checksum ${name} ${version} (${source})`],
    );
    const references = asTexts([...asList(entry.dependencies), entry.replace]);
    return known.entry(
      name,
      version,
      source,
      checksum === '<none>' ? undefined : checksum,
      references,
    );
  });
}

export function parseLockfile(path: string, saved: string, known: LockMemory): Lockfile {
  const text = saved.includes('\r') ? saved.replaceAll('\r\n', '\n') : saved;
  return new Lockfile(parseAsCargoWrites(text, known) ?? parseAsToml(path, text, known));
}

/**
 * The graph in a Cargo.lock. Edges are looked up when they are first walked. Loops here are indexed,
 * since a command ends before V8 has optimised iterators away.
 */
export class Lockfile {
  private readonly byName = new Map<string, LockedPackage[]>();
  private readonly byReference = new Map<string, readonly LockedPackage[]>();
  private readonly edges = new Map<LockedPackage, readonly LockedPackage[]>();
  /** Above every id in it. */
  readonly idLimit: number;

  constructor(readonly packages: readonly LockedPackage[]) {
    let highest = 0;
    packages.forEach((entry) => {
      const namesakes = this.byName.get(entry.name);
      if (namesakes) namesakes.push(entry);
      else this.byName.set(entry.name, [entry]);
      if (entry.id > highest) highest = entry.id;
    });
    this.idLimit = highest + 1;
  }

  named(name: string): readonly LockedPackage[] {
    return this.byName.get(name) ?? NONE;
  }

  dependenciesOf(entry: LockedPackage): readonly LockedPackage[] {
    const known = this.edges.get(entry);
    if (known) return known;
    const { references } = entry;
    const found: LockedPackage[] = [];
    for (let index = 0; index < references.length; index++) {
      const reference = references[index] as string;
      let matches = this.byName.get(reference) ?? this.byReference.get(reference);
      if (!matches) this.byReference.set(reference, (matches = this.lookUp(reference)));
      for (let at = 0; at < matches.length; at++) found.push(matches[at] as LockedPackage);
    }
    this.edges.set(entry, found);
    return found;
  }

  /** Where a reference fits several packages and Cargo's choice is not plain, all of them count. */
  private lookUp(reference: string): readonly LockedPackage[] {
    const [name = '', version, bracketed] = reference.split(' ', 3);
    const candidates = this.named(name).filter((entry) => entry.version === version);
    if (candidates.length < 2) return candidates;
    const source = bracketed && plainSource(bracketed.slice(1, -1));
    const exact = candidates.filter(
      (entry) => entry.source === source || entry.source?.startsWith(`${source}#`),
    );
    return exact.length > 0 ? exact : candidates;
  }
}
