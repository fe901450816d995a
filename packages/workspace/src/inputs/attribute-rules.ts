import { joinPath } from '@orb/core';
import picomatch from 'picomatch/posix';

/** `undefined` is git's "unspecified". */
type State = readonly [name: string, value: string | boolean | undefined];

export interface AttributesFile {
  readonly folder: string;
  readonly text: string;
}

/** What git does to a file's bytes as it checks the file out. */
export interface Conversion {
  /** With `auto`, only if git takes the file for text. */
  readonly crlf: boolean | 'auto';
  readonly ident: boolean;
  readonly filter: string | undefined;
  readonly encoding: string | undefined;
}

function stateOf(word: string): State {
  if (word.startsWith('-')) return [word.slice(1), false];
  if (word.startsWith('!')) return [word.slice(1), undefined];
  const [name = '', ...value] = word.split('=');
  return [name, value.length > 0 ? value.join('=') : true];
}

/** As in `.gitignore`, but a pattern for a folder does not cover the files under it. */
function matcherOf(folder: string, pattern: string): (path: string) => boolean {
  const prefix = joinPath(folder, '');
  const glob = (pattern.includes('/') ? pattern.replace(/^\//, '') : `**/${pattern}`)
    .replace(/(?<!\\)[(){}|+@]/g, '\\$&')
    .replaceAll('[!', '[^');
  if (glob === '' || glob.endsWith('/')) return () => false;
  const matches = picomatch(glob, { dot: true, nonegate: true, strictSlashes: true });
  return (path) => path.startsWith(prefix) && matches(path.slice(prefix.length));
}

function conversionOf(attributes: ReadonlyMap<string, State[1]>): Conversion {
  const named = (name: string): string | undefined => {
    const value = attributes.get(name);
    return typeof value === 'string' ? value : undefined;
  };
  // `crlf` is the older name of `text`.
  const text = attributes.get('text') ?? attributes.get('crlf');
  return {
    crlf: named('eol') === 'crlf' && text !== false && (text !== 'auto' || 'auto'),
    ident: attributes.get('ident') === true,
    filter: named('filter'),
    encoding: named('working-tree-encoding')?.replace(/^utf-?8$/i, '') || undefined,
  };
}

/** Reads `.gitattributes` files, given from the root downward. A later line overrides an earlier. */
export function readAttributes(files: readonly AttributesFile[]): (path: string) => Conversion {
  const macros = new Map<string, State[]>([['binary', [['text', false]]]]);
  const rules: { matches(path: string): boolean; states: State[] }[] = [];
  for (const { folder, text } of files) {
    for (const line of text.split('\n')) {
      const [, quoted, bare, rest = ''] = /^(?:"(.*?)"|([^#!\s]\S*))(.*)/.exec(line.trim()) ?? [];
      const pattern = quoted ?? bare;
      if (pattern === undefined) continue;
      const states = (rest.match(/\S+/g) ?? []).map(stateOf);
      if (!pattern.startsWith('[attr]'))
        rules.push({ matches: matcherOf(folder, pattern), states });
      else if (folder === '') macros.set(pattern.slice('[attr]'.length), states);
    }
  }
  return (path) => {
    const attributes = new Map<string, State[1]>();
    // Git goes backward and keeps the first answer, which also ends a macro that names itself.
    const apply = (states: readonly State[]): void => {
      for (const [name, value] of states.toReversed()) {
        if (attributes.has(name)) continue;
        attributes.set(name, value);
        if (value === true) apply(macros.get(name) ?? []);
      }
    };
    for (const { matches, states } of rules.toReversed()) if (matches(path)) apply(states);
    return conversionOf(attributes);
  };
}

function gainsCarriageReturns({ crlf }: Conversion, content: string): boolean {
  return (
    crlf !== false && /(?<!\r)\n/.test(content) && !(crlf === 'auto' && /[\r\0]/.test(content))
  );
}

/** The attribute by which a file's bytes differ between two checkouts, if they do. */
export async function differingAttribute(
  old: Conversion,
  now: Conversion,
  read: () => Promise<string>,
): Promise<string | undefined> {
  if (JSON.stringify(old) === JSON.stringify(now)) return undefined;
  const content = await read();
  if (old.encoding !== now.encoding) return 'working-tree-encoding';
  if (old.ident !== now.ident && content.includes('$Id')) return 'ident';
  if (gainsCarriageReturns(old, content) !== gainsCarriageReturns(now, content)) return 'eol';
  // Git LFS leaves alone what is no pointer.
  const isPointer = content.startsWith('version https://');
  const [before, after] = [old, now].map(({ filter }) =>
    filter === 'lfs' && !isPointer ? undefined : filter,
  );
  return before === after ? undefined : 'filter';
}
