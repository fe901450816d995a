import picomatch from 'picomatch/posix';
import { type FileTree, changedPaths } from './file-tree';
import type { InputGlobs, InputRules, Inputs, PathVerdict } from './inputs';
import type { Reason } from './reason';

/** Takes paths relative to the repository's root. */
export interface GlobMatcher {
  /** Matched by `inputs`, and not by `ignore`. */
  added(path: string): boolean;
  ignored(path: string): boolean;
}

/** A glob, split into the path that it starts with and the pattern below that path. */
interface Anchored {
  readonly base: string;
  readonly negated: boolean;
  matches(path: string): boolean;
}

const NO_FILES: FileTree = {
  list: async () => new Map(),
  entry: async () => undefined,
  read: async () => Buffer.alloc(0),
};

function anchor(root: string, glob: string): Anchored {
  const negated = glob.startsWith('!') && !glob.startsWith('!(');
  const segments = glob
    .slice(negated ? 1 : 0)
    .split('/')
    .filter((segment) => segment !== '' && segment !== '.');
  const start = root === '' ? [] : root.split('/');
  const firstPattern = segments.findIndex((segment) => /[*?[{(\\]/.test(segment));
  for (const segment of segments.splice(0, firstPattern < 0 ? Infinity : firstPattern)) {
    if (segment === '..' && start.length > 0 && start.at(-1) !== '..') start.pop();
    else start.push(segment);
  }
  const base = start.join('/');
  const prefix = base === '' ? '' : `${base}/`;
  if (segments.length === 0) {
    return { base, negated, matches: (path) => path === base || path.startsWith(prefix) };
  }
  const pattern = segments.join('/');
  // `*.md` stays a pattern for files; only a last segment that is a plain name covers a folder.
  const covering = /[*?]/.test(segments.at(-1) ?? '') ? [pattern] : [pattern, `${pattern}/**`];
  const test = picomatch(covering, { dot: true });
  const matches = (path: string): boolean =>
    path.startsWith(prefix) && test(path.slice(prefix.length));
  return { base, negated, matches };
}

function anyOf(root: string, globs: readonly string[]): (path: string) => boolean {
  const anchored = globs.map((glob) => anchor(root, glob));
  return (path) =>
    anchored.some((glob) => !glob.negated && glob.matches(path)) &&
    !anchored.some((glob) => glob.negated && glob.matches(path));
}

/** Dotfiles match, a folder's name covers what is under it, and `!glob` makes an exception. */
export function globMatcher({ root, inputs, ignore }: InputGlobs): GlobMatcher {
  const [listed, ignored] = [anyOf(root, inputs), anyOf(root, ignore)];
  return { added: (path) => listed(path) && !ignored(path), ignored };
}

/** The paths that the globs start with, under which lies all that they match. */
export function globBases(root: string, globs: readonly string[]): string[] {
  return [...new Set(globs.map((glob) => anchor(root, glob).base))];
}

/** Adds a component's `inputs` to its rules and takes its `ignore` away. */
export function withGlobs(name: string, rules: InputRules, globs: InputGlobs): InputRules {
  if (globs.inputs.length + globs.ignore.length === 0) return rules;
  const matcher = globMatcher(globs);
  const bases = globBases(globs.root, globs.inputs);

  async function changedAdditions(base: FileTree, head: FileTree): Promise<string[]> {
    return (await changedAmong(base, head, bases)).filter(matcher.added).sort();
  }

  function extend(inputs: Inputs, tree: FileTree): Inputs {
    const explain = (path: string): PathVerdict => {
      if (matcher.ignored(path))
        return { counts: 'no', why: 'it matches the `ignore` option', known: 'option' };
      if (matcher.added(path))
        return { counts: 'yes', why: 'it matches the `inputs` option', known: 'option' };
      return inputs.explain(path);
    };
    return {
      explain,
      async list() {
        const [own, added] = await Promise.all([inputs.list(), changedAdditions(NO_FILES, tree)]);
        const files = [...new Set([...own.files.map(({ path }) => path), ...added])]
          .sort()
          .map((path) => ({ path, ...explain(path) }))
          .filter(({ counts }) => counts !== 'no');
        return { ...own, files };
      },
    };
  }

  return {
    async at(tree) {
      const inputs = await rules.at(tree);
      return inputs && extend(inputs, tree);
    },
    async compare(base, head) {
      const [own, added] = await Promise.all([
        rules.compare(base, head),
        changedAdditions(base, head),
      ]);
      if (own.some(({ kind }) => kind === 'added')) return own;
      const kept = own.flatMap((reason) => withoutIgnored(reason, matcher));
      return withFiles(name, kept, added);
    },
  };
}

/** The paths that differ at or under `path`, which may be a file or a folder at either end. */
export async function changedAt(base: FileTree, head: FileTree, path: string): Promise<string[]> {
  const [before, after] = await Promise.all([base.entry(path), head.entry(path)]);
  if (before?.id === after?.id && before?.kind === after?.kind) return [];
  const kinds = [before?.kind, after?.kind];
  const below = kinds.includes('directory') ? await changedPaths(base, head, path) : [];
  return kinds.some((kind) => kind && kind !== 'directory') ? [path, ...below] : below;
}

/** The paths that differ at or under any of `paths`. */
export async function changedAmong(
  base: FileTree,
  head: FileTree,
  paths: Iterable<string>,
): Promise<string[]> {
  const found = await Promise.all([...paths].map((path) => changedAt(base, head, path)));
  return [...new Set(found.flat())];
}

/** Every file at or under `path`. */
export function filesAt(tree: FileTree, path: string): Promise<string[]> {
  return changedAt(NO_FILES, tree, path);
}

function withoutIgnored(reason: Reason, matcher: GlobMatcher): Reason[] {
  if (reason.kind !== 'files')
    return 'file' in reason && matcher.ignored(reason.file) ? [] : [reason];
  const files = reason.files.filter((path) => !matcher.ignored(path));
  return files.length > 0 ? [{ ...reason, files }] : [];
}

/** Files that no reason names yet join the component's own. */
export function withFiles(name: string, reasons: Reason[], paths: readonly string[]): Reason[] {
  const named = new Set(reasons.flatMap((reason) => (reason.kind === 'files' ? reason.files : [])));
  const files = paths.filter((path) => !named.has(path));
  if (files.length === 0) return reasons;
  const own = reasons.find((reason) => reason.kind === 'files' && reason.chain.length === 1);
  return [
    {
      kind: 'files',
      chain: [name],
      files: files.concat(own?.kind === 'files' ? own.files : []).sort(),
    },
    ...reasons.filter((reason) => reason !== own),
  ];
}
