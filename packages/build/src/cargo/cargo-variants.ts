import { basename } from 'node:path';
import { type CargoComponent, type Flavor, ReleaseError, flavorSchema } from '@orb/core';
import * as v from 'valibot';
import type { BuildRequest } from '../build-request';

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
}

/** A target as it appears in names: a custom one is given as the path of a JSON file. */
export function tripleOf(target: string): string {
  return basename(target, '.json');
}

/** For telling whose a file is, to which invalid metadata is no obstacle. */
export function flavorNames({ options, orbMetadata }: CargoComponent): string[] {
  const metadata = v.safeParse(metadataSchema, orbMetadata ?? undefined);
  const flavors = options.flavors ?? (metadata.success ? metadata.output.flavors : []);
  return flavors.map(({ name }) => name);
}

/** What to build, from the options and `[package.metadata.orb]`. */
export async function variantsOf(
  { component, reporter }: BuildRequest<CargoComponent>,
  host: () => Promise<string>,
): Promise<Variants> {
  const metadata = v.safeParse(metadataSchema, component.orbMetadata ?? undefined);
  if (!metadata.success) {
    const [issue] = metadata.issues;
    throw new ReleaseError(
      'invalid-metadata',
      `[package.metadata.orb] of ${component.name} is invalid at ${v.getDotPath(issue) ?? 'its top level'}: ${issue.message}.`,
      'Write flavors = [{ name = "…", features = ["…"] }] and unsupported_targets = ["…"].',
    );
  }
  const flavors = component.options.flavors ?? metadata.output.flavors;
  const twice = flavors.find(({ name }, at) => flavors.findIndex((f) => f.name === name) < at);
  if (twice) {
    throw new ReleaseError(
      'duplicate-artifact',
      `${component.name} has two flavors named "${twice.name}".`,
      'Give each flavor its own name.',
    );
  }
  const configured = [...new Set(component.options.targets)];
  const unsupported = metadata.output.unsupported_targets;
  const wanted = configured.length > 0 || unsupported.length === 0 ? configured : [await host()];
  // zigbuild takes a glibc version after the triple, as in `aarch64-unknown-linux-gnu.2.31`.
  const skipped = wanted.filter((target) =>
    [target, target.replace(/\.\d+\.\d+$/, '')].some((name) => unsupported.includes(name)),
  );
  if (skipped.length > 0 && skipped.length === wanted.length) {
    throw new ReleaseError(
      'unsupported-target',
      `${component.name} lists every target to build under unsupported_targets: ${skipped.join(', ')}.`,
      'Set its "targets" option to one that it supports, or set "release": false.',
    );
  }
  for (const target of skipped) {
    reporter.info(`Skipping ${target}: ${component.name} lists it under unsupported_targets.`);
  }
  const targets = configured.filter((target) => !skipped.includes(target));
  return { targets: targets.length > 0 ? targets : [undefined], flavors };
}
