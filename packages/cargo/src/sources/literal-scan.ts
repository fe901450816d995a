import { MAX_PATH, type Mention } from './mention';
import { CLOSING, OPENING, literalOf } from './rust-tokens';

/** Macros and attributes whose strings are text or names, or that the scan for includes reads. */
const READS_NO_FILE = new RegExp(
  `^(?:${[
    'e?print(?:ln)?|write(?:ln)?|format(?:_args)?|panic|todo|unreachable|unimplemented|dbg',
    '(?:debug_)?assert(?:_\\w+)?|compile_error|matches|vec|stringify|(?:option_)?env',
    'include(?:_str|_bytes)?|thread_local|lazy_static|cfg_if|select|json',
    'trace|debug|info|warn|error|log|event|(?:\\w+_)?span|instrument|anyhow|eyre|bail|ensure',
    'cfg|cfg_attr|path|doc|allow|expect|deny|deprecated|must_use|link|serde|strum|clap|arg|command',
  ].join('|')})$`,
);
/** What a path may start with in place of a folder: `$VAR`, `${VAR}` or a format's `{}`. */
const PLACEHOLDER = /^(?:\$\w+|\$?\{\w*\})(?=\/)/;
const CLIMBING = new Set(['parent', 'ancestors', 'pop', 'workspace_root']);
const VARIABLE_OF_ROOT = /^"\w*(?:WORKSPACE|ROOT)\w*$/;

/** A literal as a relative path. Where its end is computed or a glob, the folder before that. */
function asPath(literal: string): string | undefined {
  if (literal.length > MAX_PATH || /[\n\0]|:\/\//.test(literal)) return undefined;
  const whole = literal.replace(PLACEHOLDER, '').replace(/^\/+/, '');
  const open = whole.search(/[{*?$]/);
  const path = open < 0 ? whole : whole.slice(0, whole.lastIndexOf('/', open) + 1);
  return /[^./]/.test(path) ? path : undefined;
}

/** The literal at `at`, with those that `concat!(a, b)` or `.join(a).join(b)` add to it. */
function joined(tokens: readonly string[], at: number, inConcat: boolean): [string, end: number] {
  let text = literalOf(tokens[at]) ?? '';
  for (;;) {
    const isJoin = tokens[at + 1] === ')' && tokens[at + 2] === '.' && tokens[at + 3] === 'join';
    const next = isJoin ? at + 5 : inConcat && tokens[at + 1] === ',' ? at + 2 : -1;
    const more = literalOf(tokens[next]);
    if (more === undefined || text.length > MAX_PATH) return [text, at];
    text += isJoin ? `/${more}` : more;
    at = next;
  }
}

/** The macro or attribute whose arguments the bracket at `at` opens. */
function calleeOf(tokens: readonly string[], at: number): string | undefined {
  if (tokens[at - 3] === 'macro_rules') return 'stringify';
  const isAttribute = tokens[at - 1] === '#' || (tokens[at - 1] === '!' && tokens[at - 2] === '#');
  if (isAttribute) {
    let name = at + 1;
    while (tokens[name + 1] === ':' && tokens[name + 2] === ':') name += 3;
    return tokens[name];
  }
  const name = tokens[at - 1] === '!' ? tokens[at - 2] : undefined;
  if (name !== undefined) return /^(?:if|while|return|match|\W.*)$/s.test(name) ? undefined : name;
  return undefined;
}

/** Every string of a source, and whether it is an argument of a macro that could read a file. */
function literalsOf(tokens: readonly string[]): { text: string; toMacro: boolean }[] {
  const found: { text: string; toMacro: boolean }[] = [];
  const outer: { callee: string | undefined; toMacro: boolean }[] = [];
  let scope: (typeof outer)[number] = { callee: undefined, toMacro: false };
  for (let at = 0; at < tokens.length; at++) {
    const token = tokens[at] ?? '';
    if (OPENING.has(token)) {
      outer.push(scope);
      // `cfg_attr(…, name(…))` applies the attribute `name`.
      const callee = scope.callee === 'cfg_attr' ? tokens[at - 1] : calleeOf(tokens, at);
      const decides = callee !== undefined && callee !== 'concat';
      scope = { callee, toMacro: decides ? !READS_NO_FILE.test(callee) : scope.toMacro };
    } else if (CLOSING.has(token)) {
      scope = outer.pop() ?? scope;
    } else if (token[0] === '"' && !(tokens[at - 1] === '=' && tokens[at - 2] === 'feature')) {
      const [text, end] = joined(tokens, at, scope.callee === 'concat');
      found.push({ text, toMacro: scope.toMacro });
      at = end;
    }
  }
  return found;
}

function mentionsOf(paths: Iterable<string | undefined>, from: Mention['from']): Mention[] {
  return [...new Set(paths)].flatMap((path) =>
    path === undefined ? [] : { path, from, isLiteral: true },
  );
}

/** What the arguments of macros and attributes may name. Macros disagree on where a path starts. */
export function macroLiterals(tokens: readonly string[]): Mention[] {
  const texts = literalsOf(tokens).flatMap(({ text, toMacro }) => (toMacro ? text : []));
  const paths = texts.flatMap((text) => asPath(text) ?? []);
  return [
    ...mentionsOf(paths, 'file'),
    ...mentionsOf([...paths, ...paths.map((path) => `src/${path}`)], 'crate'),
    // A bare word, or a route such as "/ui", too often shares its name with a top-level folder.
    ...mentionsOf(texts.filter((text) => /^[^/].*[/.]/.test(text)).map(asPath), 'workspace'),
  ].map((mention) => ({ ...mention, isSource: mention.path.endsWith('.rs') }));
}

/** The paths inside a directive, a flag or a command line. */
function wordsOf(text: string): string[] {
  const isDirective = text.startsWith('cargo:');
  if (isDirective && /^cargo::?(?:warning|error|rerun-if-env|rustc-(?:check-)?cfg)/.test(text)) {
    return [];
  }
  const words = text.split(/[\s=,;'"]+/).map((word) => word.replace(/^(?:-[ILT]|@)/, ''));
  return isDirective
    ? [text.slice(text.indexOf('=') + 1), ...words.slice(1)]
    : [text, ...words.filter((word) => /\/|.\.\w/.test(word))];
}

/** What any string in a build script may name. Cargo runs the script in its crate's folder. */
export function scriptLiterals(tokens: readonly string[]): Mention[] {
  const texts = literalsOf(tokens).map(({ text }) => text);
  const climbs =
    tokens.some((token) => CLIMBING.has(token) || VARIABLE_OF_ROOT.test(token)) ||
    texts.some((text) => /(?:^|\/)\.\.\/?$|^--show-toplevel$/.test(text));
  const forLinker = texts.filter((text) =>
    /^cargo::?rustc-(?:link-(?:arg|search)|flags)/.test(text),
  );
  return [
    ...mentionsOf(texts.flatMap(wordsOf).map(asPath), climbs ? 'above' : 'crate'),
    ...mentionsOf(forLinker.flatMap(wordsOf).map(asPath), 'workspace'),
  ];
}
