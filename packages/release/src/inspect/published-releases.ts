import { existsSync } from 'node:fs';
import { sep } from 'node:path';
import { ReleaseError, TAG_REFS, hasCode, parseTag } from '@orb/core';
import type { Refs } from '@orb/git';
import { type OpenDestination, openDestinations } from '../destinations';
import { type TagRef, readTagMessage, releaseTags } from '../records/release-tags';
import type { Workspace } from '../workspace';
import { type Finding, errorFinding, warningFinding } from './finding';
import { verifyTag, yankReason } from './verify';

interface Shelf {
  readonly destination: OpenDestination;
  readonly published: ReadonlySet<string>;
}

/** A folder inside the checkout belongs to the clone that released; a fresh clone cannot judge it. */
function isOutOfReach({ repository }: Workspace, { address }: OpenDestination): boolean {
  return (
    address.type === 'directory' &&
    address.path.startsWith(repository.root + sep) &&
    !existsSync(address.path)
  );
}

function deleted(name: string, evidence: string): Finding {
  return errorFinding(
    'tag-deleted',
    name,
    `${name} is gone, though ${evidence}.`,
    'Push it again from a clone that has it, then run `orb-release protect`.',
  );
}

async function checkTag(
  workspace: Workspace,
  official: Refs,
  shelves: readonly Shelf[],
  tag: TagRef,
  deep: boolean,
): Promise<Finding[]> {
  const findings: Finding[] = [];
  const message = await readTagMessage(workspace, tag);
  if (message?.previousTag && !official.has(TAG_REFS + message.previousTag)) {
    findings.push(deleted(message.previousTag, `${tag.name} names it as the release before`));
  }
  const yanked = yankReason(workspace, tag.name) !== null;
  const holding = shelves.filter(({ published }) => published.has(tag.name));
  for (const { destination } of shelves.filter((shelf) => !holding.includes(shelf))) {
    if (!message?.destinations.includes(destination.address.type)) continue;
    const remedy = `Run \`orb-release publish --tag=${tag.name}\`. If its files are lost, yank it.`;
    findings.push(
      (yanked ? warningFinding : errorFinding)(
        'unpublished',
        tag.name,
        `${tag.name} is tagged, but not published at ${destination.label}.`,
        remedy,
      ),
    );
  }

  const [first] = holding;
  if (!first) return findings;
  if (deep) {
    const { problems } = await verifyTag(
      workspace,
      holding.map(({ destination }) => destination),
      tag,
      message,
    );
    const remedy = 'Put the original files back from another destination, or yank the release.';
    findings.push(
      ...problems.map((problem) =>
        (yanked ? warningFinding : errorFinding)('verify-failed', tag.name, problem, remedy),
      ),
    );
  }
  return findings;
}

/** Where the host keeps no claims, a release's own record is the evidence of what its tag was. */
async function checkRecord(
  official: Refs,
  { destination }: Shelf,
  name: string,
): Promise<Finding[]> {
  const ref = official.get(TAG_REFS + name);
  const record = await (
    await destination.store.published(name)
  )
    ?.record()
    .catch((error: unknown) => {
      if (hasCode(error, 'invalid-document')) return undefined;
      throw error;
    });
  if (!record || record.commit === ref?.commit) return [];
  if (!ref) return [deleted(name, `${destination.label} holds its release`)];
  const message = `${name} is on commit ${ref.commit.slice(0, 8)}, but was published from ${record.commit.slice(0, 8)}.`;
  return [
    errorFinding(
      'tag-moved',
      name,
      message,
      'Restore the original from a clone that has it, or yank it.',
    ),
  ];
}

/** Holds the tags against what the destinations hold. `claimed` tags need no record to vouch for them. */
export async function publishedReleases(
  workspace: Workspace,
  official: Refs,
  claimed: (tag: string) => boolean,
  deep: boolean,
): Promise<Finding[]> {
  const findings: Finding[] = [];
  const shelves: Shelf[] = [];
  for (const destination of await openDestinations(workspace)) {
    if (isOutOfReach(workspace, destination)) {
      workspace.reporter.warn(
        `${destination.label} does not exist in this clone, so no release was looked for there.`,
      );
    } else {
      shelves.push({ destination, published: new Set(await destination.store.publishedTags()) });
    }
  }
  for (const tag of releaseTags(official)) {
    try {
      findings.push(...(await checkTag(workspace, official, shelves, tag, deep)));
    } catch (error) {
      if (
        !(error instanceof ReleaseError) ||
        !hasCode(error, 'invalid-tag-message', 'unknown-format')
      )
        throw error;
      findings.push(errorFinding('unreadable-tag', tag.name, error.message, error.remedy));
    }
  }
  for (const shelf of shelves) {
    for (const name of shelf.published) {
      if (parseTag(name) && !claimed(name))
        findings.push(...(await checkRecord(official, shelf, name)));
    }
  }
  return findings;
}
