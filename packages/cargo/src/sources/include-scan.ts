import { MAX_PATH, type Mention } from './mention';
import { CLOSING, OPENING, literalOf } from './rust-tokens';

export interface IncludeScan {
  readonly mentions: readonly Mention[];
  /** The files that its `mod` items could stand for. */
  readonly modules: readonly Mention[];
}

const MAY_MENTION =
  /\b(?:include|embed|migrate)\w*\s*(?:!|\/\*)|(?:path|folder)(?<!\w(?:path|folder)|let path)\s*=\s*(?:["$/]|r[#"])/;
const STANDARD_MACROS = new Set(['include', 'include_str', 'include_bytes']);
/** include_dir!, embed_migrations!, sqlx::migrate! and their like. */
const OTHER_MACROS = /^(?:include_|embed_|migrate$)/;

/** A quick test that spares most files the full scan. */
export function mayMention(source: string): boolean {
  return MAY_MENTION.test(source);
}

/** A macro's argument, as far as it can be worked out. */
interface Argument {
  /** The environment variable that it starts with. */
  readonly variable: string | undefined;
  readonly text: string;
  readonly complete: boolean;
}

function readArgument(tokens: readonly string[], start: number): Argument {
  let variable: string | undefined;
  let text = '';
  for (let at = start, depth = 0; at < tokens.length; at++) {
    const token = tokens[at] ?? '';
    const literal = literalOf(token);
    if (literal !== undefined) {
      text += literal;
    } else if (CLOSING.has(token) || (token === ',' && depth === 0)) {
      if (depth-- === 0) return { variable, text, complete: true };
    } else if (token === 'concat' && tokens[at + 1] === '!') {
      at += 2;
      depth++;
    } else if (token === 'env' && tokens[at + 1] === '!' && text === '' && !variable) {
      variable = literalOf(tokens[at + 3]);
      if (!variable) break;
      at += 3;
      // A second argument is the message for a variable that is not set.
      while (tokens[at + 1] === ',' || literalOf(tokens[at + 1]) !== undefined) at++;
      at++;
    } else if (![',', ':', 'std', 'core'].includes(token)) {
      break;
    }
  }
  return { variable, text, complete: false };
}

/** Where only the start of a path is known, the whole folder that it starts with counts. */
function standardMentions({ variable, text, complete }: Argument, isSource: boolean): Mention[] {
  const path = complete ? text : text.slice(0, text.lastIndexOf('/') + 1);
  if (variable === undefined) {
    return [{ path, from: complete || path !== '' ? 'file' : 'crate', isSource }];
  }
  if (variable === 'CARGO_MANIFEST_DIR') return [{ path: `./${path}`, from: 'crate', isSource }];
  if (variable === 'OUT_DIR' || /^\/*$/.test(path)) return [];
  return [{ path: `./${path}`, from: 'above', isSource, needs: 'entry' }];
}

/** Macros from other crates disagree on where a path starts, so each reading counts. */
function libraryMentions(written: string): Mention[] {
  const path = written.replace(/^\$\{?\w+\}?/, './');
  return [
    { path, from: 'file', needs: 'file' },
    {
      path,
      from: /^\$(?!\{?CARGO_MANIFEST_DIR)/.test(written) ? 'above' : 'crate',
      needs: 'entry',
    },
  ];
}

interface Scope {
  /** The folders of the inline modules around it, each with its `/`. */
  readonly prefix: string;
  readonly inMacro: boolean;
  readonly inAttribute: boolean;
}

/** Finds the files that a Rust source pulls in. It errs toward naming too many. */
export function scanIncludes(tokens: readonly string[]): IncludeScan {
  const mentions: Mention[] = [];
  const modules: Mention[] = [];
  const outer: Scope[] = [];
  let scope: Scope = { prefix: '', inMacro: false, inAttribute: false };
  /** The `#[path]` of the item being read. */
  let stated: string | undefined;
  let computed = false;

  function open(at: number): void {
    outer.push(scope);
    const [third, second, first] = [tokens[at - 3], tokens[at - 2], tokens[at - 1]];
    if (tokens[at] === '[' && (first === '#' || (first === '!' && second === '#'))) {
      scope = { ...scope, inAttribute: true };
    } else if (third === 'macro_rules') {
      scope = { ...scope, inMacro: true };
    } else if (tokens[at] === '{' && second === 'mod' && scope.prefix.length < MAX_PATH) {
      scope = { ...scope, prefix: `${scope.prefix}${stated ?? first}/` };
    }
    if (tokens[at] === '{') stated = undefined;
  }

  function readAttribute(key: string, value: string | undefined): void {
    const literal = literalOf(value);
    if (literal === undefined) {
      computed ||= value === '$';
    } else if (key === 'folder') {
      mentions.push(...libraryMentions(literal));
    } else if (literal !== '' && !literal.startsWith('/')) {
      stated = literal;
      const from = scope.prefix === '' ? 'file' : 'module';
      mentions.push({ path: scope.prefix + literal, from, isSource: true });
    }
  }

  function readMacro(name: string, start: number): void {
    if (STANDARD_MACROS.has(name)) {
      const argument = readArgument(tokens, start);
      computed ||= !argument.complete && argument.variable !== 'OUT_DIR';
      for (const mention of standardMentions(argument, name === 'include')) {
        mentions.push(mention);
        // In a macro's body, the path starts from the file that calls the macro.
        if (scope.inMacro && mention.from === 'file') {
          mentions.push({ ...mention, from: 'caller', needs: 'entry' });
        }
      }
    } else if (OTHER_MACROS.test(name)) {
      const literal = tokens
        .slice(start, start + 12)
        .map(literalOf)
        .find(Boolean);
      if (literal && !CLOSING.has(tokens[start] ?? '')) mentions.push(...libraryMentions(literal));
    }
  }

  for (let at = 0; at < tokens.length; at++) {
    const token = tokens[at] ?? '';
    const next = tokens[at + 1];
    if (token.length === 1) {
      if (OPENING.has(token)) open(at);
      else if (CLOSING.has(token)) scope = outer.pop() ?? scope;
      else if (token === ';') stated = undefined;
    } else if (next === '!') {
      if (OPENING.has(tokens[at + 2] ?? '')) readMacro(token, at + 3);
    } else if (next === '=') {
      const namesPath = scope.inAttribute && (token === 'path' || token === 'folder');
      if (namesPath) readAttribute(token, tokens[at + 2]);
    } else if (token === 'mod' && tokens[at + 2] === ';') {
      for (const path of [`${scope.prefix}${next}.rs`, `${scope.prefix}${next}/mod.rs`]) {
        modules.push({ path, from: 'module', isSource: true, needs: 'file' });
      }
    }
  }
  if (computed) {
    // A macro that takes a path is mostly called in the file that defines it.
    for (const path of new Set(tokens.map(literalOf))) {
      if (!path?.includes('.') || path.includes('\n')) continue;
      const guess = { path, isSource: path.endsWith('.rs'), needs: 'file' } as const;
      mentions.push({ ...guess, from: 'file' }, { ...guess, path: `./${path}`, from: 'crate' });
    }
  }
  const plausible = ({ path }: Mention): boolean => path.length <= MAX_PATH;
  return { mentions: mentions.filter(plausible), modules: modules.filter(plausible) };
}
