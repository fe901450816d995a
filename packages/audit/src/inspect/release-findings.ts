import { TAG_REFS, type TagMessage, checksumDifferences } from '@orb/core';
import type { PublishedRelease } from '@orb/publish';
import { type Clone, type TagRef, yankReason } from '@orb/workspace';
import { readStoredRecord, recordProblems } from './check-record';
import { type Finding, errorFinding, warningFinding } from './finding';
import { restoreCommand } from './tampered-tags';

/** Lost or damaged files may be past repair. Yanking owns up to that, and leaves only a warning. */
export function unlessYanked(clone: Clone, finding: Finding): Finding {
  if (yankReason(clone, finding.tag) === null) return finding;
  const remedy = 'It is yanked, so nothing more is needed. --since hides old warnings.';
  return warningFinding(finding.kind, finding.tag, finding.message, remedy);
}

export function damaged(clone: Clone, tag: TagRef, problems: readonly string[]): Finding[] {
  const remedy = 'Put the original files back from another destination, or yank the release.';
  return problems.map((problem) =>
    unlessYanked(clone, errorFinding('verify-failed', tag.name, problem, remedy)),
  );
}

export function unpublished(clone: Clone, { name }: TagRef, label: string): Finding {
  const cause = `${name} is tagged, but not published at ${label}.`;
  const remedy = `Run \`orb-release publish --tag=${name}\`. If its files are lost, yank it.`;
  return unlessYanked(clone, errorFinding('unpublished', name, cause, remedy));
}

/** `commit` is the one that its published record names. */
function restoreRemedy(clone: Clone, name: string, commit: string | undefined): string {
  const otherwise = commit
    ? `, or else run \`${restoreCommand(clone, commit, TAG_REFS + name)}\``
    : '';
  return `Push the original from a clone that has it${otherwise}. Then run \`orb-release protect\`.`;
}

export function deleted(clone: Clone, name: string, evidence: string, commit?: string): Finding {
  const message = `${name} is gone, though ${evidence}.`;
  return errorFinding('tag-deleted', name, message, restoreRemedy(clone, name, commit));
}

/** Where the digests that the host keeps are not those that the tag pins. */
async function digestProblems(release: PublishedRelease, message: TagMessage): Promise<string[]> {
  const stated = await release.statedDigests?.();
  const files = message.files.map(({ name, sha256 }) => ({
    name,
    sha256: stated?.get(name) ?? sha256,
  }));
  return checksumDifferences(message.files, files);
}

/**
 * What shows without reading the artifacts. A release's own record says what its tag was, even if
 * the claim was changed with the tag. Without `message`, that is all that is checked.
 */
export async function checkRelease(
  clone: Clone,
  release: PublishedRelease,
  tag: TagRef,
  message: TagMessage | undefined,
): Promise<Finding[]> {
  const { record, damage } = await readStoredRecord(release);
  // Another tag's record means that the destination was changed, and says nothing of this tag.
  const isAnothers = record !== undefined && record.tag !== tag.name;
  if (record && record.commit !== tag.commit && !isAnothers) {
    const moved = `${tag.name} is on commit ${tag.commit.slice(0, 8)}, but was published from ${record.commit.slice(0, 8)}.`;
    const remedy = restoreRemedy(clone, tag.name, record.commit);
    return [errorFinding('tag-moved', tag.name, moved, remedy)];
  }
  if (!message && !isAnothers) return [];
  const problems = record
    ? recordProblems(tag, record, message?.files ?? record.files)
    : [damage ?? 'release.json is missing'];
  if (message && problems.length === 0) problems.push(...(await digestProblems(release, message)));
  const located = problems.map((problem) => `${release.location}: ${problem}`);
  return damaged(clone, tag, located);
}
