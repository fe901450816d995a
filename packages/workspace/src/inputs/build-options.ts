import {
  type Component,
  type FileTree,
  type PathVerdict,
  type Reason,
  ReleaseError,
  hasCode,
  joinPath,
} from '@orb/core';
import { committedOptions } from './committed-options';
import type { ExtraInputs } from './extra-inputs';

type Fields = Readonly<Record<string, unknown>>;

const VERDICT: PathVerdict = {
  counts: 'meaning',
  why: "it counts for the component's build options",
  known: 'option',
};

function fieldsOf(value: unknown): Fields {
  return typeof value === 'object' && value !== null ? (value as Fields) : {};
}

function asSet(value: unknown): string[] {
  return [...new Set([value ?? []].flat().map((item) => JSON.stringify(item)))].sort();
}

function flavorsOf(value: unknown): string[] {
  const flavors = [value ?? []].flat().map(fieldsOf);
  return asSet(flavors.map(({ name, features }) => `${String(name)} ${asSet(features).join()}`));
}

/** The options that decide what a component ships, with their defaults, in one spelling. */
function meaningOf(component: Component, written: unknown, defaultProfile?: string): Fields {
  const all = fieldsOf(written);
  const own = fieldsOf(fieldsOf(all.components)[component.name]);
  const options = { ...all, ...own };
  const shared = { build: options.build, artifacts: asSet(options.artifacts) };
  // Targets and a profile that are set for all components are meant for the crates.
  const { targets, profile } = component.kind === 'nx' ? own : options;
  // To name "release" is a change, since only the default is built with LTO forced on.
  const isDefault = profile === defaultProfile && profile !== 'release';
  const given = { targets: asSet(targets), profile: isDefault ? undefined : profile };
  // A command is told the targets and the profile, and no other option.
  if (options.build !== undefined) return { ...shared, ...given };
  if (component.kind === 'nx') {
    return { ...shared, ...given, buildTarget: options.buildTarget ?? 'build' };
  }
  return {
    ...shared,
    ...given,
    builder: options.builder ?? 'cargo',
    flavors: flavorsOf(options.flavors ?? fieldsOf(component.orbMetadata).flavors),
    formats: asSet(options.formats ?? 'binary'),
    package: options.package,
    sbom: options.sbom === true,
  };
}

/** The build options of one component that differ between two sets of the plugin's options. */
export function differingOptions(
  component: Component,
  ends: readonly [unknown, unknown],
  defaultProfile?: string,
): string[] {
  const old = meaningOf(component, ends[0], defaultProfile);
  const now = meaningOf(component, ends[1], defaultProfile);
  return Object.keys(now).filter(
    (key) => key in old && JSON.stringify(old[key]) !== JSON.stringify(now[key]),
  );
}

/** A broken nx.json is handed back; a git that fails is another matter. */
export function onlyInvalid(error: unknown): ReleaseError {
  if (error instanceof ReleaseError && hasCode(error, 'invalid-options', 'too-large')) return error;
  throw error;
}

/** A component's own build options in nx.json, as they are committed at each end. */
export function buildOptions(
  component: Component,
  root: string,
  defaultProfile: string | undefined,
): ExtraInputs {
  const chain = [component.name];
  const read = (tree: FileTree) => committedOptions(tree, root).catch(onlyInvalid);
  return {
    async at(tree) {
      const found = await read(tree);
      const files = [joinPath(root, 'nx.json'), ...('file' in found ? [found.file] : [])];
      return new Map(files.map((file) => [file, VERDICT]));
    },
    async compare(base, head): Promise<Reason[]> {
      const [before, after] = await Promise.all([read(base), read(head)]);
      if (after instanceof ReleaseError) throw after;
      if (before instanceof ReleaseError) {
        return [{ kind: 'unknown', chain, detail: `at the baseline, ${before.message}` }];
      }
      if (before.written === after.written) return [];
      return differingOptions(component, [before.written, after.written], defaultProfile).map(
        (option) => ({ kind: 'build-setting', chain, file: after.file, setting: `"${option}"` }),
      );
    },
  };
}
