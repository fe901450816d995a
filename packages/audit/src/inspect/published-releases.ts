import { ReleaseError, TAG_REFS, type TagMessage, claimRef, hasCode, parseTag } from '@orb/core';
import type { Refs } from '@orb/git';
import type { OpenDestination } from '@orb/publish';
import {
  type TagRef,
  type Workspace,
  isMeantFor,
  openDestinations,
  readTagMessage,
  yankReason,
} from '@orb/workspace';
import { readStoredRecord, recordProblems } from './check-record';
import { isOutOfReach } from './expected-places';
import { type Finding, errorFinding, warningFinding } from './finding';
import { restoreCommand } from './tampered-tags';
import { verifyTag } from './verify';

/** A record costs two of GitHub's 1,000 requests an hour, so older tags rest on their claims. */
const RECORDS_READ_ON_GITHUB = 100;

export interface Shelf {
  readonly destination: OpenDestination;
  /** `undefined` where this clone cannot see it. */
  readonly published: ReadonlySet<string> | undefined;
}

export async function listShelves(workspace: Workspace): Promise<Shelf[]> {
  const shelves: Shelf[] = [];
  for (const destination of await openDestinations(workspace)) {
    const published = isOutOfReach(workspace, destination)
      ? undefined
      : new Set(await destination.store.publishedTags());
    shelves.push({ destination, published });
  }
  return shelves;
}

/** Lost or damaged files may be past repair. Yanking owns up to that, and leaves only a warning. */
function unlessYanked(workspace: Workspace, finding: Finding): Finding {
  if (yankReason(workspace, finding.tag) === null) return finding;
  const remedy = 'It is yanked, so nothing more is needed. --since hides old warnings.';
  return warningFinding(finding.kind, finding.tag, finding.message, remedy);
}

function damaged(workspace: Workspace, tag: TagRef, problems: readonly string[]): Finding[] {
  const remedy = 'Put the original files back from another destination, or yank the release.';
  return problems.map((problem) =>
    unlessYanked(workspace, errorFinding('verify-failed', tag.name, problem, remedy)),
  );
}

/** `commit` is the one that its published record names. */
function restoreRemedy(workspace: Workspace, name: string, commit: string | undefined): string {
  const otherwise = commit
    ? `, or else run \`${restoreCommand(workspace, commit, TAG_REFS + name)}\``
    : '';
  return `Push the original from a clone that has it${otherwise}. Then run \`orb-release protect\`.`;
}

function deleted(workspace: Workspace, name: string, evidence: string, commit?: string): Finding {
  const message = `${name} is gone, though ${evidence}.`;
  return errorFinding('tag-deleted', name, message, restoreRemedy(workspace, name, commit));
}

/** A release's own record says what its tag was, even if the claim was changed with the tag. */
async function checkRecord(
  workspace: Workspace,
  { store }: OpenDestination,
  tag: TagRef,
  message: TagMessage | undefined,
  deep: boolean,
): Promise<Finding[]> {
  const release = await store.published(tag.name);
  if (!release) return [];
  const { record, damage } = await readStoredRecord(release);
  if (record && record.commit !== tag.commit) {
    const moved = `${tag.name} is on commit ${tag.commit.slice(0, 8)}, but was published from ${record.commit.slice(0, 8)}.`;
    const remedy = restoreRemedy(workspace, tag.name, record.commit);
    return [errorFinding('tag-moved', tag.name, moved, remedy)];
  }
  if (!message || deep) return [];
  const problems = record
    ? recordProblems(tag, record, message.files)
    : [damage ?? 'release.json is missing'];
  return damaged(
    workspace,
    tag,
    problems.map((problem) => `${release.location}: ${problem}`),
  );
}

/** Releases that a destination holds, and whose tag is gone. */
async function orphans(workspace: Workspace, official: Refs, shelf: Shelf): Promise<Finding[]> {
  const { store, label } = shelf.destination;
  const findings: Finding[] = [];
  for (const name of shelf.published ?? []) {
    const release =
      parseTag(name) && !official.has(TAG_REFS + name) && (await store.published(name));
    if (!release) continue;
    const { record } = await readStoredRecord(release);
    findings.push(deleted(workspace, name, `${label} holds its release`, record?.commit));
  }
  return findings;
}

/** Holds the tags, newest first, against what the destinations hold. */
export async function publishedReleases(
  workspace: Workspace,
  official: Refs,
  tags: readonly TagRef[],
  shelves: readonly Shelf[],
  deep: boolean,
): Promise<{ findings: Finding[]; verified: number }> {
  const findings: Finding[] = [];
  const unseen = new Set<string>();
  let verified = 0;
  for (const shelf of shelves) findings.push(...(await orphans(workspace, official, shelf)));

  for (const [age, tag] of tags.entries()) {
    const { name } = tag;
    const message = await readTagMessage(workspace, tag).catch((error: unknown) => {
      if (
        !(error instanceof ReleaseError) ||
        !hasCode(error, 'invalid-tag-message', 'unknown-format')
      )
        throw error;
      const finding = errorFinding('unreadable-tag', name, error.message, error.remedy);
      findings.push(unlessYanked(workspace, finding));
      return undefined;
    });
    if (message?.previousTag && !official.has(TAG_REFS + message.previousTag))
      findings.push(
        deleted(workspace, message.previousTag, `${name} names it as the release before`),
      );

    const restsOnClaim = message && official.has(claimRef(tag)) && age >= RECORDS_READ_ON_GITHUB;
    const holding: OpenDestination[] = [];
    for (const { destination, published } of shelves) {
      const { folder, label, store } = destination;
      const isOwed = isMeantFor(message, destination);
      if (!published) {
        if (isOwed || deep) unseen.add(label);
        // The listing is older than the tags, so what it lacks is asked for by name.
      } else if (published.has(name) || (isOwed && (await store.published(name)))) {
        holding.push(destination);
        if (deep || folder !== undefined || !restsOnClaim)
          findings.push(...(await checkRecord(workspace, destination, tag, message, deep)));
      } else if (isOwed) {
        const cause = `${name} is tagged, but not published at ${label}.`;
        const remedy = `Run \`orb-release publish --tag=${name}\`. If its files are lost, yank it.`;
        findings.push(unlessYanked(workspace, errorFinding('unpublished', name, cause, remedy)));
      }
    }
    if (!deep || holding.length === 0) continue;
    const { problems } = await verifyTag(workspace, holding, tag, message);
    // A problem with the signature does not name its release.
    const named = problems.map((problem) =>
      problem.includes(name) ? problem : `${name}: ${problem}`,
    );
    findings.push(...damaged(workspace, tag, named));
    if (problems.length === 0) verified++;
  }
  for (const label of unseen)
    workspace.reporter.warn(
      `${label} does not exist in this clone, so no release was looked for there.`,
    );
  return { findings, verified };
}
