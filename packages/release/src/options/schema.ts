import * as v from 'valibot';

const text = v.pipe(v.string('must be text'), v.nonEmpty('must not be empty'));
const texts = v.array(text, 'must be a list');
const flag = v.boolean('must be true or false');
/** Passed to git or cargo as an argument, so it cannot look like a flag. */
const word = v.pipe(text, v.regex(/^[^-\s]\S*$/, 'must be one word that does not start with "-"'));

function about<T extends v.GenericSchema>(
  description: string,
  schema: T,
): v.SchemaWithPipe<readonly [T, v.DescriptionAction<v.InferOutput<T>, string>]> {
  return v.pipe(schema, v.description<v.InferOutput<T>, string>(description));
}

const ORB_RELEASE = 'must be two capital letters, such as "KK", or false';

export const flavorSchema = v.strictObject({
  name: v.pipe(text, v.regex(/^[A-Za-z0-9][A-Za-z0-9_-]*$/, 'must be letters, digits, "-" or "_"')),
  features: v.array(word, 'must be a list'),
});

/** Set once for all components, or for one, which wins. */
const shared = {
  versioning: v.optional(
    about(
      '"orb" treats every release as breaking; "conventional" derives SemVer from commit types.',
      v.picklist(['orb', 'conventional'], 'must be "orb" or "conventional"'),
    ),
  ),
  targets: v.optional(about('Target triples to build for.', v.array(word, 'must be a list'))),
  builder: v.optional(
    about(
      'What compiles a crate: cargo, cargo zigbuild or cross.',
      v.picklist(['cargo', 'zigbuild', 'cross'], 'must be "cargo", "zigbuild" or "cross"'),
    ),
  ),
  flavors: v.optional(
    about(
      'Further builds, each with exactly its features; list "default" to keep the defaults.',
      v.array(flavorSchema, 'must be a list'),
    ),
  ),
  profile: v.optional(about('The Cargo profile of release builds.', word)),
  runner: v.optional(about('The GitHub Actions runner label that builds it.', text)),
};

export const componentSchema = v.strictObject({
  release: v.optional(about('false: never release this component.', flag)),
  inputs: v.optional(about('Globs of further files that count as its inputs.', texts)),
  ignore: v.optional(about('Globs of files that never count as its inputs.', texts)),
  build: v.optional(about('A shell command that builds it, run in the workspace root.', text)),
  artifacts: v.optional(about('Globs of the files that its build makes.', texts)),
  ...shared,
});

const destination = v.variant(
  'type',
  [
    v.strictObject({ type: v.literal('directory'), path: v.optional(text, 'dist/releases') }),
    v.strictObject({
      type: v.literal('github'),
      repository: v.optional(
        about(
          'owner/name. By default that of the remote.',
          v.pipe(text, v.regex(/^[\w.-]+\/[\w.-]+$/, 'must be "owner/name"')),
        ),
      ),
      apiUrl: v.optional(
        about(
          "The REST API's root. By default that of the remote's host.",
          v.pipe(text, v.regex(/^https?:\/\/[^\s@]+$/, 'must be a URL without credentials')),
        ),
      ),
    }),
  ],
  'must be "directory" or "github"',
);

export const optionsSchema = v.strictObject({
  orbRelease: v.optional(
    about(
      'The orb release that tags end in, such as "KK"; false for tags without a suffix.',
      v.union(
        [v.pipe(v.string(), v.regex(/^[A-Z]{2}$/, ORB_RELEASE)), v.literal(false)],
        ORB_RELEASE,
      ),
    ),
  ),
  branches: v.optional(
    about(
      'Branches, or globs of them, that stable releases may come from.',
      v.pipe(v.array(word, 'must be a list'), v.minLength(1, 'must name a branch')),
    ),
    ['main'],
  ),
  remote: v.optional(about('The git remote that tags are pushed to.', word), 'origin'),
  destinations: v.optional(
    about(
      'Where artifacts are published.',
      v.pipe(v.array(destination, 'must be a list'), v.minLength(1, 'must name a destination')),
    ),
    [{ type: 'directory', path: 'dist/releases' }],
  ),
  nxProjects: v.optional(about("Other Nx projects to release, in Nx's pattern syntax.", texts), []),
  cargoWorkspaces: v.optional(
    about('Folders of the Cargo workspaces to release from. By default the topmost ones.', texts),
  ),
  sign: v.optional(about("Sign tags. By default git's tag.gpgSign decides.", flag)),
  yanked: v.optional(about('Bad releases: each tag with the reason.', v.record(text, text)), {}),
  components: v.optional(
    about('Options for single components.', v.record(text, componentSchema)),
    {},
  ),
  ...shared,
});

export type Options = v.InferOutput<typeof optionsSchema>;
export type ComponentOptions = v.InferOutput<typeof componentSchema>;
export type DestinationOptions = v.InferOutput<typeof destination>;
export type Flavor = v.InferOutput<typeof flavorSchema>;

/** The name of every option, at any depth. */
export const optionKeys: readonly string[] = [
  optionsSchema,
  componentSchema,
  flavorSchema,
  ...destination.options,
].flatMap((schema) => Object.keys(schema.entries));
