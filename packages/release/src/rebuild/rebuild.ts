import type { Built } from '@orb/build';
import {
  type BuildFacts,
  type Catalog,
  type FileRecord,
  ReleaseError,
  checksumDifferences,
  formatVersion,
  oneLine,
} from '@orb/core';
import { withStaging } from '@orb/disk';
import {
  type Workspace,
  findComponent,
  findOfficialTag,
  optionsAt,
  readCatalog,
  readTagMessage,
  syncWithRemote,
} from '@orb/workspace';
import { builtArtifacts } from '../build/built-artifacts';
import { withCheckout } from './checked-out';

export interface Rebuilt {
  readonly files: readonly FileRecord[];
  /** How the files differ from those that the tag pins, and what may explain that. Empty if they do not. */
  readonly differences: readonly string[];
}

function explain(then: BuildFacts['builtWith'], now: BuildFacts['builtWith']): string[] {
  if (Object.keys(then).length === 0)
    return ['The tag does not record the toolchain and options that it was built with.'];
  const show = (value: string | undefined): string =>
    value === undefined ? 'none' : `"${oneLine(value)}"`;
  const lines = Object.keys({ ...then, ...now })
    .filter((key) => then[key] !== now[key])
    .map((key) => `Its ${oneLine(key)} was ${show(then[key])}, and here it is ${show(now[key])}.`);
  if (lines.length > 0) return lines;
  return [
    'The recorded toolchain and options are the same, so the build depends on something else, such as the time or a system library.',
  ];
}

/** Builds a release again, with the options of its own commit, and holds the files against its tag. */
export async function rebuild(workspace: Workspace, name: string): Promise<Rebuilt> {
  const { tag } = await findOfficialTag(workspace, name);
  const message = await readTagMessage(workspace, tag);
  if (!message) {
    throw new ReleaseError(
      'not-pinned',
      `${tag.name} pins no checksums, so a new build has nothing to be held against.`,
      'Verify it without --rebuild.',
    );
  }
  // Build scripts may look at the history.
  await syncWithRemote(workspace);
  const { builtWith } = message.build;
  const order = { version: formatVersion(tag.version), tag: tag.name, afresh: true };
  const buildIn = (there: Workspace, catalog: Catalog): Promise<Built> =>
    withStaging(workspace.stateDirectory, (folder) =>
      builtArtifacts(there, findComponent(catalog, tag.component), order, folder),
    );

  // Cargo builds from a copy of the commit. A command or an Nx target needs it checked out.
  const options = { ...(await optionsAt(workspace, tag.commit)), nxProjects: [] };
  const atTag = {
    ...workspace,
    options,
    repository: { ...workspace.repository, head: tag.commit },
  };
  const crates = await readCatalog(atTag);
  const { artifacts, facts } = crates.components.some(
    (crate) => crate.name === tag.component && crate.options.build === undefined,
  )
    ? await buildIn(atTag, crates)
    : await withCheckout(
        { ...workspace, configuration: builtWith.configuration },
        tag.commit,
        async (there) => buildIn(there, await readCatalog(there)),
      );

  const differences = checksumDifferences(message.files, artifacts).map(
    (line) => `Built again, ${line}`,
  );
  return {
    files: artifacts.map(({ name, size, sha256 }) => ({ name, size, sha256 })),
    differences:
      differences.length > 0 ? [...differences, ...explain(builtWith, facts.builtWith)] : [],
  };
}
