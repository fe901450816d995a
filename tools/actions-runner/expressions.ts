import { Evaluator, Lexer, Parser, data } from '@actions/expressions';
import type { FunctionDefinition } from '@actions/expressions/funcs/info';

/** The contexts that an expression can name, and how the work before it went. */
export interface Scope {
  readonly contexts: Readonly<Record<string, unknown>>;
  readonly succeeded: boolean;
  readonly failed: boolean;
  /** What `hashFiles` gives. Only a step can call it. */
  readonly hashFile?: (path: string) => string;
}

const WRAPPED = /^\s*\$\{\{(.*)\}\}\s*$/s;

function evaluate(expression: string, scope: Scope): data.ExpressionData {
  const { contexts, succeeded, failed, hashFile } = scope;
  const statuses = { success: succeeded, failure: failed, cancelled: false, always: true };
  const functions: FunctionDefinition[] = Object.entries(statuses).map(([name, value]) => ({
    name,
    minArgs: 0,
    maxArgs: 0,
    call: () => new data.BooleanData(value),
  }));
  if (hashFile) {
    const call = (path?: data.ExpressionData): data.StringData =>
      new data.StringData(hashFile(path?.coerceString() ?? ''));
    functions.push({ name: 'hashFiles', minArgs: 1, maxArgs: 1, call });
  }
  const { tokens } = new Lexer(WRAPPED.exec(expression)?.[1] ?? expression).lex();
  return new Evaluator(
    new Parser(tokens, Object.keys(contexts), functions).parse(),
    JSON.parse(JSON.stringify(contexts), data.reviver) as data.Dictionary,
    new Map(functions.map((definition) => [definition.name.toLowerCase(), definition])),
  ).evaluate();
}

export function valueOf(expression: string, scope: Scope): unknown {
  return JSON.parse(JSON.stringify(evaluate(expression, scope), data.replacer)) as unknown;
}

/** A condition that names no status function has `success() &&` put before it. */
export function holds(condition: string | undefined, scope: Scope): boolean {
  const statesStatus = /\b(success|failure|cancelled|always)\(\)/.test(condition ?? '');
  return (statesStatus || scope.succeeded) && Boolean(valueOf(condition ?? 'true', scope));
}

export function fill(text: string, scope: Scope): string {
  return text.replace(/\$\{\{(.*?)\}\}/gs, (_, expression: string) =>
    evaluate(expression, scope).coerceString(),
  );
}

export function fillAll(table: Record<string, string>, scope: Scope): Record<string, string> {
  return Object.fromEntries(Object.entries(table).map(([key, text]) => [key, fill(text, scope)]));
}
