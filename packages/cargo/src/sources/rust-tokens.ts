const TOKEN = /\/[/*]|[bc]?r#*"|[bc]?"|'|(?:r#)?[\w\u0080-\uffff]+|\S/g;
const COMMENT_MARK = /\/\*|\*\//g;
const STRING_MARK = /\\[^]|"/g;
const CHARACTER = /(?:\\[^][^'\n]{0,10}|[^\\])'/uy;
const ESCAPE = /\\(?:x([\da-fA-F]{2})|u\{([\da-fA-F_]{1,12})\}|\r?\n\s*|([^]))/g;
const SIMPLE_ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t', 0: '\0' };

export const OPENING: ReadonlySet<string> = new Set(['(', '[', '{']);
export const CLOSING: ReadonlySet<string> = new Set([')', ']', '}']);

/** Where the bracket at `start` closes, or the end of the tokens. */
export function endOfGroup(tokens: readonly string[], start: number): number {
  for (let at = start, depth = 0; at < tokens.length; at++) {
    const token = tokens[at] ?? '';
    if (OPENING.has(token)) depth++;
    else if (CLOSING.has(token) && --depth === 0) return at;
  }
  return tokens.length;
}

/** The value of a token that is a string literal. */
export function literalOf(token: string | undefined): string | undefined {
  return token?.[0] === '"' ? token.slice(1) : undefined;
}

/**
 * Splits Rust into words, single marks and string literals, which are given as `"` and their value.
 * Comments and character literals are dropped. Any text is accepted, in time linear in its length.
 */
export function rustTokens(source: string): string[] {
  const tokens: string[] = [];
  TOKEN.lastIndex = 0;
  for (let match = TOKEN.exec(source); match; match = TOKEN.exec(source)) {
    const [token] = match;
    const at = TOKEN.lastIndex;
    if (token === '//') {
      TOKEN.lastIndex = indexOrEnd(source, '\n', at);
    } else if (token === '/*') {
      TOKEN.lastIndex = endOfComment(source, at);
    } else if (token === "'") {
      // Where no character and quote follow, this starts a lifetime.
      CHARACTER.lastIndex = at;
      if (CHARACTER.test(source)) TOKEN.lastIndex = CHARACTER.lastIndex;
    } else if (!token.endsWith('"')) {
      tokens.push(token.startsWith('r#') ? token.slice(2) : token);
    } else if (token.includes('r')) {
      const closing = `"${token.slice(token.indexOf('r') + 1, -1)}`;
      const end = indexOrEnd(source, closing, at);
      tokens.push(`"${source.slice(at, end)}`);
      TOKEN.lastIndex = end + closing.length;
    } else {
      const end = endOfString(source, at);
      tokens.push(`"${unescaped(source.slice(at, end))}`);
      TOKEN.lastIndex = end + 1;
    }
  }
  return tokens;
}

function indexOrEnd(source: string, text: string, from: number): number {
  const index = source.indexOf(text, from);
  return index < 0 ? source.length : index;
}

function endOfComment(source: string, from: number): number {
  COMMENT_MARK.lastIndex = from;
  for (let depth = 1; depth > 0;) {
    const mark = COMMENT_MARK.exec(source);
    if (!mark) return source.length;
    depth += mark[0] === '/*' ? 1 : -1;
  }
  return COMMENT_MARK.lastIndex;
}

function endOfString(source: string, from: number): number {
  STRING_MARK.lastIndex = from;
  for (let mark = STRING_MARK.exec(source); mark; mark = STRING_MARK.exec(source)) {
    if (mark[0] === '"') return mark.index;
  }
  return source.length;
}

function unescaped(text: string): string {
  return text.replace(ESCAPE, (_, byte?: string, unicode?: string, other?: string) => {
    const digits = byte ?? unicode?.replaceAll('_', '');
    if (digits === undefined) return other === undefined ? '' : (SIMPLE_ESCAPES[other] ?? other);
    const code = Number.parseInt(digits, 16);
    return code <= 0x10ffff ? String.fromCodePoint(code) : '';
  });
}
