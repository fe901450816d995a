import {
  about,
  componentSchema,
  flagOption,
  flavorSchema,
  sharedOptions,
  textOption,
  textsOption,
  wordOption,
} from '@orb/core';
import { destinationSchema } from '@orb/publish';
import * as v from 'valibot';

const ORB_RELEASE = 'must be two capital letters, such as "KK", or false';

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
      v.pipe(v.array(wordOption, 'must be a list'), v.minLength(1, 'must name a branch')),
    ),
    ['main'],
  ),
  remote: v.optional(about('The git remote that tags are pushed to.', wordOption), 'origin'),
  destinations: v.optional(
    about(
      'Where artifacts are published.',
      v.pipe(
        v.array(destinationSchema, 'must be a list'),
        v.minLength(1, 'must name a destination'),
      ),
    ),
    [{ type: 'directory', path: 'dist/releases' }],
  ),
  nxProjects: v.optional(
    about("Other Nx projects to release, in Nx's pattern syntax.", textsOption),
    [],
  ),
  cargoWorkspaces: v.optional(
    about(
      'Folders of the Cargo workspaces to release from. By default the topmost ones.',
      textsOption,
    ),
  ),
  sign: v.optional(about("Sign tags. By default git's tag.gpgSign decides.", flagOption)),
  yanked: v.optional(
    about('Bad releases: each tag with the reason.', v.record(textOption, textOption)),
    {},
  ),
  components: v.optional(
    about('Options for single components.', v.record(textOption, componentSchema)),
    {},
  ),
  ...sharedOptions,
});

export type Options = v.InferOutput<typeof optionsSchema>;

/** The name of every option, at any depth. */
export const optionKeys: readonly string[] = [
  optionsSchema,
  componentSchema,
  flavorSchema,
  ...destinationSchema.options,
].flatMap((schema) => Object.keys(schema.entries));
