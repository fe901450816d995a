import { ReleaseError, componentSchema, didYouMean, oneLine } from '@orb/core';
import * as v from 'valibot';
import { type Options, optionKeys, optionsSchema } from './schema';

const REFERENCE = 'docs/configuration.md lists every option.';

type Fields = Readonly<Record<string, unknown>>;

function invalid(cause: string, remedy = REFERENCE): ReleaseError {
  return new ReleaseError('invalid-options', `In nx.json, ${cause}.`, remedy);
}

function notAnObject(place: readonly string[]): ReleaseError {
  const subject = place.length > 0 ? `option "${place.join('.')}"` : 'options of nx-orb-release';
  return invalid(`the ${subject} must be an object`);
}

/** Valibot takes a list for an object with the keys 0, 1 and so on. */
function refuseLists(given: unknown, parsed: unknown, place: readonly string[]): void {
  if (!given || !parsed || typeof given !== 'object') return;
  if (Array.isArray(given) && !Array.isArray(parsed)) throw notAnObject(place);
  for (const [key, value] of Object.entries(parsed)) {
    refuseLists((given as Fields)[key], value, [...place, key]);
  }
}

function parse<T>(schema: v.GenericSchema<unknown, T>, given: unknown, ...place: string[]): T {
  const result = v.safeParse(schema, given, { abortEarly: true });
  if (result.success) {
    refuseLists(given, result.output, place);
    return result.output;
  }
  const [issue] = result.issues;
  const below = v.getDotPath(issue);
  if (!below) throw notAnObject(place);
  const path = [...place, below].join('.');
  if (issue.type === 'strict_object' && issue.expected === 'never') {
    const key = String(issue.input);
    const others = optionKeys.filter((known) => known !== key);
    throw invalid(`"${path}" is not an option`, didYouMean(key, others) + REFERENCE);
  }
  if (issue.received === 'undefined') throw invalid(`the option "${path}" is missing`);
  const rule = issue.message.startsWith('must') ? issue.message : 'must be an object';
  // A URL is not repeated, since what is wrong with it may be a password.
  const found =
    /(apiUrl|endpoint)$/.test(path) || /:.*@/.test(issue.received)
      ? ''
      : `, not ${oneLine(issue.received, 80)}`;
  throw invalid(`the option "${path}" ${rule}${found}`);
}

/** The plugin's options in nx.json, with defaults filled in. */
export function validateOptions(given: unknown): Options {
  const options = parse(optionsSchema, given ?? {});
  // Valibot's records drop keys such as "prototype", which is a fair name for a crate.
  const components = Object.entries(
    (given as { components?: Fields } | undefined)?.components ?? {},
  ).map(([name, own]) => [name, parse(componentSchema, own, 'components', name)] as const);
  return { ...options, components: Object.fromEntries(components) };
}
