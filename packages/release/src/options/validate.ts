import { ReleaseError, didYouMean, oneLine } from '@orb/core';
import * as v from 'valibot';
import { type Options, optionKeys, optionsSchema } from './schema';

const REFERENCE = 'docs/configuration.md lists every option.';

/** The plugin's options in nx.json, with defaults filled in. */
export function validateOptions(options: unknown): Options {
  const result = v.safeParse(optionsSchema, options ?? {}, { abortEarly: true });
  if (result.success && !Array.isArray(options)) return result.output;
  const issue = result.issues?.[0];
  const path = issue && v.getDotPath(issue);
  const invalid = (cause: string, remedy = REFERENCE): ReleaseError =>
    new ReleaseError('invalid-options', `In nx.json, ${cause}.`, remedy);
  if (!issue || !path) throw invalid('the options of nx-orb-release must be an object');
  if (issue.type === 'strict_object' && issue.expected === 'never') {
    const key = String(issue.input);
    const others = optionKeys.filter((known) => known !== key);
    throw invalid(`"${path}" is not an option`, didYouMean(key, others) + REFERENCE);
  }
  if (issue.received === 'undefined') throw invalid(`the option "${path}" is missing`);
  const rule = issue.message.startsWith('must') ? issue.message : 'must be an object';
  // A URL is not repeated, since what is wrong with it may be a password.
  const found = path.endsWith('apiUrl') ? '' : `, not ${oneLine(issue.received, 80)}`;
  throw invalid(`the option "${path}" ${rule}${found}`);
}
