import { type InputListing, type Inputs, type PathVerdict, filesAt } from '@orb/core';
import { type Reach, type ReachedCrate, chainOf } from '../reach/reach';
import { byText, nameOf, parentOf, upwardFrom } from '../read/paths';
import type { BuildChoice } from '../settings/build-settings';
import { whyLeftOut } from '../sources/own-files';
import type { CrateFiles } from '../sources/pulled-in';
import type { CrateContents } from './crate-contents';
import { meaningFiles } from './meaning-files';
import { namedFiles } from './named-files';
import { besideRootPackage } from './root-package';

/** What tools write into a project's folder. They count only if the repository tracks them. */
const GENERATED = new Set(['target', 'node_modules', '.nx']);

interface Owner {
  readonly step: ReachedCrate;
  readonly contents: CrateFiles;
}

/** The reached manifests and their workspaces', under every path that leads to them. */
async function manifestFiles(reach: Reach): Promise<Map<string, string>> {
  const manifests = new Map<string, string>();
  for (const { crate } of reach.crates.values()) {
    if (!crate) continue;
    if (!manifests.has(crate.root.path)) {
      manifests.set(crate.root.path, `it counts for what ${crate.name} inherits`);
    }
    const why = `it is the manifest of ${crate.name}, less dev-dependencies, comments and order`;
    manifests.set(crate.manifest.path, why);
  }
  const { folders } = reach.build.revision;
  for (const [path, why] of [...manifests]) {
    const { entries, links } = await folders.open(parentOf(path));
    if (links.length === 0 && entries.get('Cargo.toml')?.kind !== 'symlink') continue;
    const place = await folders.child(parentOf(path), 'Cargo.toml');
    for (const alias of [place.path, ...place.links]) manifests.set(alias, why);
  }
  return manifests;
}

/** Judges a path by the nearest reached crate above it. `way` leads from the path up to it. */
function ownVerdict({ step, contents }: Owner, way: readonly string[]): PathVerdict {
  for (let at = way.length - 1; at >= 0; at--) {
    const path = way[at] ?? '';
    const [name, top] = [nameOf(path), at === way.length - 1];
    const why = whyLeftOut(name, at > 0 || contents.skipped.has(path), top);
    if (why) return { counts: 'no', why };
    if (contents.skipped.has(path)) {
      return {
        counts: 'no',
        why: `it belongs to ${path}, a crate that the component does not reach`,
      };
    }
    if (top && GENERATED.has(name) && !step.folder.entries.has(name)) {
      return { counts: 'no', why: `${path} holds build output` };
    }
  }
  if (contents.testOnly.has(way[0] ?? '')) {
    return { counts: 'no', why: 'it is a module that only `cargo test` compiles' };
  }
  return { counts: 'yes', why: `it is a file of ${chainOf(step).join(' → ')}` };
}

/** One component's inputs at one revision, with all that `explain` needs read beforehand. */
export async function readInputs(
  crates: CrateContents,
  reach: Reach,
  choice: BuildChoice,
): Promise<Inputs> {
  const { revision } = reach.build;
  const steps = [...reach.crates.values()];
  const [pulledIn, manifests, shared, ...files] = await Promise.all([
    namedFiles(reach, choice),
    manifestFiles(reach),
    meaningFiles(reach.build),
    ...steps.map((step) => crates.filesOf(reach.build, step)),
  ]);
  const owners = new Map<string, Owner>();
  steps.forEach((step, index) => {
    const contents = files[index] as CrateFiles;
    if (step.crate) owners.set(step.folder.path, { step, contents });
    for (const [path, why] of contents.pulledIn) if (!pulledIn.has(path)) pulledIn.set(path, why);
  });

  const isBeside = besideRootPackage(reach, choice);

  function explain(path: string): PathVerdict {
    const upward = upwardFrom(path);
    const depth = upward.findIndex((folder) => owners.has(folder));
    const owner = owners.get(upward[depth] ?? '');
    const own = owner && ownVerdict(owner, upward.slice(0, depth));
    const pulledAt = upward.findIndex((folder) => pulledIn.has(folder));
    const top = nameOf(upward[depth - 1] ?? '');
    // A whole crate can be pulled in, and that must not bring in its build output.
    const generated = pulledAt >= depth && GENERATED.has(top) && own?.counts === 'no';
    const pulled = generated ? undefined : pulledIn.get(upward[pulledAt] ?? '\0');
    if (pulled) return { counts: 'yes', why: pulled };
    const meaning = manifests.get(path) ?? shared.get(path);
    if (meaning) return { counts: 'meaning', why: meaning };
    if (owner?.step.directory === '' && own?.counts === 'yes' && isBeside(path)) {
      return {
        counts: 'no',
        why: `it lies beside the sources of ${owner.step.name}, and none names it`,
      };
    }
    return own ?? { counts: 'no', why: 'it is in no crate that the component reaches' };
  }

  async function list(): Promise<InputListing> {
    const named = [...pulledIn.keys(), ...manifests.keys(), ...shared.keys()];
    const present = await Promise.all(named.map((path) => filesAt(revision.tree, path)));
    const paths = new Set([...files.flatMap((own) => [...own.files.keys()]), ...present.flat()]);
    return {
      sources: steps.map((step) => ({
        name: step.name,
        directory: step.directory,
        chain: chainOf(step),
      })),
      files: [...paths]
        .sort()
        .map((path) => ({ path, ...explain(path) }))
        .filter(({ counts }) => counts !== 'no'),
      packages: reach.packages
        .map(({ locked: { name, version } }) => ({ name, version }))
        .sort((a, b) => byText(a.name, b.name) || byText(a.version, b.version)),
    };
  }

  return { explain, list };
}
