import { basename } from 'node:path';
import { type CargoComponent, type Flavor, ReleaseError, flavorSchema } from '@orb/core';
import * as v from 'valibot';

/** Other tools keep their own keys in the same table. */
const metadataSchema = v.optional(
  v.object({
    flavors: v.optional(v.array(v.object(flavorSchema.entries), 'must be a list'), []),
    unsupported_targets: v.optional(v.array(v.string('must be text'), 'must be a list'), []),
  }),
  {},
);

export interface Variants {
  /** `undefined` leaves the choice to cargo. */
  readonly targets: readonly (string | undefined)[];
  /** Built besides the default features. */
  readonly flavors: readonly Flavor[];
  /** The configured targets that the crate does not support. */
  readonly skipped: readonly string[];
}

/** A target as it appears in names: a custom one is given as the path of a JSON file. */
export function tripleOf(target: string): string {
  return basename(target, '.json');
}

/** zigbuild takes a glibc version after the triple, as in `aarch64-unknown-linux-gnu.2.31`. */
export function withoutGlibc(target: string): string {
  return target.replace(/\.\d+\.\d+$/, '');
}

function isAmong(unsupported: readonly string[], target: string): boolean {
  return unsupported.includes(target) || unsupported.includes(withoutGlibc(target));
}

/** For naming files, to which invalid metadata is no obstacle. No target means cargo's choice. */
export function plannedVariants({ options, orbMetadata }: CargoComponent): {
  targets: string[];
  flavors: Flavor[];
} {
  const parsed = v.safeParse(metadataSchema, orbMetadata ?? undefined);
  const metadata = parsed.success ? parsed.output : { flavors: [], unsupported_targets: [] };
  const configured = [...new Set(options.targets)];
  return {
    targets: configured.filter((target) => !isAmong(metadata.unsupported_targets, target)),
    flavors: options.flavors ?? metadata.flavors,
  };
}

/** What to build, from the options and `[package.metadata.orb]`. */
export function variantsOf(component: CargoComponent, host: string): Variants {
  const metadata = v.safeParse(metadataSchema, component.orbMetadata ?? undefined);
  if (!metadata.success) {
    const [issue] = metadata.issues;
    throw new ReleaseError(
      'invalid-metadata',
      `[package.metadata.orb] of ${component.name} is invalid at ${v.getDotPath(issue) ?? 'its top level'}: ${issue.message}.`,
      'Write flavors = [{ name = "…", features = ["…"] }] and unsupported_targets = ["…"].',
    );
  }
  const { targets, flavors } = plannedVariants(component);
  const twice = flavors.find(({ name }, at) => flavors.findIndex((f) => f.name === name) < at);
  if (twice) {
    throw new ReleaseError(
      'duplicate-artifact',
      `${component.name} has two flavors named "${twice.name}".`,
      'Give each flavor its own name.',
    );
  }
  const configured = [...new Set(component.options.targets)];
  const wanted = configured.length > 0 ? configured : [host];
  const skipped = wanted.filter((target) => isAmong(metadata.output.unsupported_targets, target));
  if (skipped.length === wanted.length) {
    throw new ReleaseError(
      'unsupported-target',
      `${component.name} lists every target to build under unsupported_targets: ${skipped.join(', ')}.`,
      'Set its "targets" option to one that it supports, or set "release": false.',
    );
  }
  return { targets: targets.length > 0 ? targets : [undefined], flavors, skipped };
}
