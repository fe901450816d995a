import * as v from 'valibot';
import { about, flagOption, textOption, textsOption, wordOption } from './option-types';

export const flavorSchema = v.strictObject({
  name: v.pipe(
    textOption,
    v.regex(/^[A-Za-z0-9][A-Za-z0-9_-]*$/, 'must be letters, digits, "-" or "_"'),
  ),
  features: v.array(wordOption, 'must be a list'),
});

/** Set once for all components, or for one, which wins. */
export const sharedOptions = {
  release: v.optional(
    about(
      'false: never release. Set for all components, it lets each opt in with true.',
      flagOption,
    ),
  ),
  versioning: v.optional(
    about(
      '"orb" treats every release as breaking; "conventional" derives SemVer from commit types.',
      v.picklist(['orb', 'conventional'], 'must be "orb" or "conventional"'),
    ),
  ),
  stayBelowOne: v.optional(
    about(
      'Under conventional versioning, read 0.x as Cargo does, and never reach 1.0.0.',
      flagOption,
    ),
  ),
  targets: v.optional(about('Target triples to build for.', v.array(wordOption, 'must be a list'))),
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
  profile: v.optional(about('The Cargo profile of release builds.', wordOption)),
  formats: v.optional(
    about(
      "What a crate's binaries are published as.",
      v.pipe(
        v.array(
          v.picklist(['binary', 'archive', 'deb'], 'must be "binary", "archive" or "deb"'),
          'must be a list',
        ),
        v.minLength(1, 'must name a format'),
      ),
    ),
  ),
  package: v.optional(
    about('A shell command that packages the binaries, run in the stamped copy.', textOption),
  ),
  sbom: v.optional(
    about('Publish a CycloneDX bill of materials for each target and flavor.', flagOption),
  ),
  buildTarget: v.optional(
    about('The Nx target that builds a project. By default "build".', wordOption),
  ),
  runner: v.optional(
    about('The GitHub Actions runner label, or GitLab runner tag, that builds it.', textOption),
  ),
};

export const componentSchema = v.strictObject({
  inputs: v.optional(about('Globs of further files that count as its inputs.', textsOption)),
  ignore: v.optional(about('Globs of files that never count as its inputs.', textsOption)),
  formerNames: v.optional(
    about('Names that it was released under before, whose versions it carries on.', textsOption),
  ),
  build: v.optional(
    about('A shell command that builds it, run in the workspace root.', textOption),
  ),
  artifacts: v.optional(about('Globs of the files that its build makes.', textsOption)),
  ...sharedOptions,
});

export type ComponentOptions = v.InferOutput<typeof componentSchema>;

export type Flavor = v.InferOutput<typeof flavorSchema>;
