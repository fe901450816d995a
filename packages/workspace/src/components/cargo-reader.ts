import { CargoReader, type RuleOptions } from '@orb/cargo';
import type { ComponentOptions } from '@orb/core';
import type { Workspace } from '../workspace';

const readers = new WeakMap<Workspace['options'], CargoReader>();

/** One reader for a whole command, since it remembers what it has read. */
export function cargoReaderOf({
  options,
  repository,
}: Pick<Workspace, 'options' | 'repository'>): CargoReader {
  const reader =
    readers.get(options) ??
    new CargoReader({ root: repository.prefix, workspaces: options.cargoWorkspaces });
  readers.set(options, reader);
  return reader;
}

/** What a crate's options mean for its inputs. */
export function ruleOptions(own: ComponentOptions): RuleOptions {
  const ownBuild = own.build !== undefined;
  return {
    profile: own.profile,
    ownBuild,
    packaged: own.package !== undefined,
    cross: own.builder === 'cross' || /\bcross\b/.test(own.build ?? ''),
    formats: ownBuild ? undefined : own.formats,
    features: own.flavors?.flatMap(({ features }) => features),
    platforms: [own.targets ?? [], own.runner ?? []].flat(),
  };
}
