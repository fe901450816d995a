import * as v from 'valibot';

export const textOption = v.pipe(v.string('must be text'), v.nonEmpty('must not be empty'));

export const textsOption = v.array(textOption, 'must be a list');

export const flagOption = v.boolean('must be true or false');

/** Passed to git or cargo as an argument, so it cannot look like a flag. */
export const wordOption = v.pipe(
  textOption,
  v.regex(/^[^-\s]\S*$/, 'must be one word that does not start with "-"'),
);

export function about<T extends v.GenericSchema>(
  description: string,
  schema: T,
): v.SchemaWithPipe<readonly [T, v.DescriptionAction<v.InferOutput<T>, string>]> {
  return v.pipe(schema, v.description<v.InferOutput<T>, string>(description));
}
