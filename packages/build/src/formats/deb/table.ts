import { ReleaseError, didYouMean } from '@orb/core';
import * as v from 'valibot';
import { isTable, tableAt } from '../../cargo/toml-file';

const text = v.string('must be text');
const flag = v.boolean('must be true or false');
const texts = v.array(text, 'must be a list');
const matching = (pattern: RegExp, rule: string): v.GenericSchema<string> =>
  v.pipe(text, v.regex(pattern, rule));

const relations = v.optional(
  v.pipe(
    v.union([text, texts], 'must be text or a list of texts'),
    v.transform((value) => [value].flat().join(',')),
  ),
);

const fileAsset = v.strictObject({
  source: text,
  dest: text,
  mode: v.optional(matching(/^0?[0-7]{3,4}$/, 'must be an octal mode, such as "644"')),
  'preserve-symlinks': v.optional(flag),
  preserve_symlinks: v.optional(flag),
});
const linkAsset = v.strictObject({ dest: text, link_name: text });
const ASSET_FORMS = 'must be [source, destination, mode], a table or "$auto"';
const listAsset = v.pipe(
  texts,
  v.check((parts) => parts.length === 2 || parts.length === 3, ASSET_FORMS),
  v.transform(([source = '', dest = '', mode]): v.InferInput<typeof fileAsset> => ({
    source,
    dest,
    mode,
  })),
  fileAsset,
);
/** Not a union, whose errors do not tell what is wrong with the form that was meant. */
const asset = v.lazy((input) => {
  if (Array.isArray(input)) return listAsset;
  if (!isTable(input)) return v.literal('$auto', ASSET_FORMS);
  return 'link_name' in input ? linkAsset : fileAsset;
});

const unitsEntry = v.strictObject({
  'unit-scripts': v.optional(text),
  'unit-name': v.optional(matching(/^\w[\w:.\\-]*$/, 'must be the name of a systemd unit')),
  enable: v.optional(flag, true),
  start: v.optional(flag, true),
  'restart-after-upgrade': v.optional(flag, true),
  'stop-on-upgrade': v.optional(flag, true),
});

const tableSchema = v.strictObject({
  name: v.optional(text),
  maintainer: v.optional(text),
  copyright: v.optional(text),
  'license-file': v.optional(
    v.union(
      [text, v.strictTuple([text, v.optional(matching(/^\d+$/, 'must be a number in quotes'))])],
      'must be a path, or [path, "lines to skip"]',
    ),
  ),
  changelog: v.optional(text),
  depends: relations,
  'pre-depends': relations,
  recommends: relations,
  suggests: relations,
  enhances: relations,
  conflicts: relations,
  breaks: relations,
  replaces: relations,
  provides: relations,
  'extended-description': v.optional(text),
  'extended-description-file': v.optional(text),
  section: v.optional(text, 'misc'),
  priority: v.optional(text, 'optional'),
  revision: v.optional(matching(/^[A-Za-z0-9+.~]*$/, 'must be letters, digits, "+.~"'), '1'),
  'conf-files': v.optional(texts, []),
  assets: v.optional(v.array(asset, 'must be a list'), ['$auto']),
  'preserve-symlinks': v.optional(flag, false),
  'maintainer-scripts': v.optional(text),
  'triggers-file': v.optional(text),
  'systemd-units': v.optional(
    v.pipe(
      v.unknown(),
      v.transform((value) => [value].flat()),
      v.array(unitsEntry),
    ),
    [],
  ),
});

export type DebTable = v.InferOutput<typeof tableSchema>;
export type FileAsset = v.InferOutput<typeof fileAsset>;
export type UnitsEntry = v.InferOutput<typeof unitsEntry>;

const FLAVORS = 'Add the features to the default ones, or make them a flavor.';
const SPLIT = 'Set split-debuginfo = "packed" in the profile, which publishes a .dwp file.';

/** cargo-deb's keys that change the build. Each passes only if it says what happens anyway. */
function buildKeys(profile: string): Record<string, { harmless?: unknown; remedy: string }> {
  return {
    features: { harmless: [], remedy: FLAVORS },
    'default-features': { harmless: true, remedy: FLAVORS },
    variants: { remedy: 'Use flavors, or make the other packages with the "package" command.' },
    profile: { harmless: profile, remedy: 'Set the "profile" option to the same profile.' },
    'separate-debug-symbols': { harmless: false, remedy: SPLIT },
    'compress-debug-symbols': { harmless: false, remedy: SPLIT },
    dbgsym: { harmless: false, remedy: SPLIT },
  };
}

export function invalidTable(crate: string, cause: string, remedy: string): ReleaseError {
  const message = `[package.metadata.deb] of ${crate} cannot be used: ${cause}.`;
  return new ReleaseError('invalid-metadata', message, remedy);
}

const SEE_DOCS = 'docs/packages.md lists the keys and their forms.';

/** Validates `[package.metadata.deb]`, which a crate need not have. */
export function parseDebTable(crate: { name: string; profile: string }, raw: unknown): DebTable {
  const fail = (cause: string, remedy: string): ReleaseError =>
    invalidTable(crate.name, cause, remedy);
  if (raw !== undefined && !isTable(raw)) throw fail('it is not a table', SEE_DOCS);
  const special = buildKeys(crate.profile);
  for (const [key, { harmless, remedy }] of Object.entries(special)) {
    const value = tableAt(raw)[key];
    const isEmptyList = Array.isArray(harmless) && Array.isArray(value) && value.length === 0;
    if (value === undefined || value === harmless || isEmptyList) continue;
    throw fail(`the key "${key}" is not supported`, remedy);
  }
  const rest = Object.entries(tableAt(raw)).filter(([key]) => !Object.hasOwn(special, key));
  const result = v.safeParse(tableSchema, Object.fromEntries(rest));
  if (result.success) return result.output;
  const [issue] = result.issues;
  const key = v.getDotPath(issue) ?? '';
  if (issue.type !== 'strict_object') throw fail(`"${key}" ${issue.message}`, SEE_DOCS);
  if (issue.expected !== 'never') {
    throw fail(
      `"${key}" ${issue.input === undefined ? 'is missing' : 'must be a table'}`,
      SEE_DOCS,
    );
  }
  const known = Object.keys((key.startsWith('systemd-units.') ? unitsEntry : tableSchema).entries);
  throw fail(
    `the key "${key}" is not supported`,
    didYouMean(String(issue.input), known) + SEE_DOCS,
  );
}
