import { BrokenFile, onlyBroken } from '../read/broken-file';
import { byText, isWithin, nameOf, parentOf } from '../read/paths';
import { type TomlFile, brokenKey } from '../read/toml';
import { expandGlob, memberPatterns } from './member-globs';
import type { Package } from './package';
import { type Revision, isExcluded } from './revision';

/** Broken manifests are handed back, since at a baseline they concern only some components. */
export interface Members {
  readonly packages: readonly Package[];
  readonly broken: readonly BrokenFile[];
}

/** The folders that the root manifest itself makes members. */
async function listedMembers(revision: Revision, root: TomlFile): Promise<Set<string>> {
  const { named, globs } = memberPatterns(root);
  const matched = await Promise.all(
    globs.map(({ base, pattern }) => expandGlob(revision.folders, base, pattern)),
  );
  const kept = matched.flat().filter((directory) => !isExcluded(root, directory));
  return new Set([parentOf(root.path), ...named, ...kept]);
}

/** Whether `listedMembers` would hold one folder, found without listing the others. */
export async function isListed(
  revision: Revision,
  root: TomlFile,
  directory: string,
): Promise<boolean> {
  const { named, globs } = memberPatterns(root);
  if (directory === parentOf(root.path) || named.has(directory)) return true;
  const matched = await Promise.all(
    globs.map(({ base, pattern }) => expandGlob(revision.folders, base, pattern, directory)),
  );
  return matched.flat().includes(directory) && !isExcluded(root, directory);
}

/** The listed members, and those that their path dependencies of any kind imply. */
export async function readMembers(revision: Revision, root: TomlFile): Promise<Members> {
  const packages: Package[] = [];
  const broken: BrokenFile[] = [];
  const seen = await listedMembers(revision, root);

  async function visit(directory: string): Promise<void> {
    const found = await revision.package(directory).catch(onlyBroken);
    if (found instanceof BrokenFile) return void broken.push(found);
    if (!found) {
      if (await isMissingMember(revision, root, directory)) {
        broken.push(
          brokenKey(root, nameOf(directory), `the member ${directory} has no Cargo.toml`),
        );
      }
      return;
    }
    if (found.root !== root) return;
    packages.push(found);
    if (!root.data.workspace) return;
    const implied: Promise<void>[] = [];
    for (const { directory: next } of found.dependencies) {
      if (next === undefined || seen.has(next)) continue;
      seen.add(next);
      if (!isWithin(next, parentOf(root.path)) || !isExcluded(root, next))
        implied.push(visit(next));
    }
    await Promise.all(implied);
  }

  await Promise.all([...seen].map(visit));
  return { packages, broken: broken.sort((a, b) => byText(a.message, b.message)) };
}

async function isMissingMember(
  revision: Revision,
  root: TomlFile,
  directory: string,
): Promise<boolean> {
  if (!memberPatterns(root).named.has(directory)) return false;
  if (await revision.manifest(directory)) return false;
  const folder = await revision.folders.open(directory);
  if (folder.entry?.kind === 'submodule' || folder.links.length > 0) return false;
  // In a working directory, a submodule that is not checked out is only an empty folder.
  return folder.entries.size > 0 || !(await revision.tree.entry('.gitmodules'));
}
