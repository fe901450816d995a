import { type FileRecord, type TagMessage, checksumDifferences, plural } from '@orb/core';
import { type Signature, checkSignature } from '@orb/git';
import type { OpenDestination } from '@orb/publish';
import {
  type TagRef,
  type Clone,
  type Workspace,
  findOfficialTag,
  isMeantFor,
  openDestinations,
  readObjectText,
  readTagMessage,
  yankReason,
} from '@orb/workspace';
import { checkFiles } from './check-files';
import { isOutOfReach } from './expected-places';
import { tamperingWith } from './tampered-tags';

export interface VerifyReport {
  readonly formatVersion: 1;
  readonly tag: string;
  readonly commit: string;
  readonly ok: boolean;
  /** Whether the tag itself holds the checksums. */
  readonly pinned: boolean;
  readonly signature: Signature | null;
  readonly checked: readonly { location: string; files: readonly FileRecord[] }[];
  /** With --rebuild, the files that a new build gave. */
  readonly rebuilt?: {
    readonly files: readonly FileRecord[];
    readonly differences: readonly string[];
  };
  readonly problems: readonly string[];
  readonly warnings: readonly string[];
}

export async function signatureOf(clone: Clone, tag: TagRef): Promise<Signature | null> {
  if (tag.id === tag.commit || !(await readObjectText(clone, tag.id)).signed) return null;
  return checkSignature(clone.repository.root, clone.gitConfig, tag.id);
}

const SIGNATURE_DOUBTS = {
  bad: 'The signature is bad.',
  untrusted: 'The signature is good, but its key is not trusted here.',
  unchecked: 'The tag is signed, but the key or the program to check that is not here.',
};

interface Demands extends Pick<VerifyReport, 'rebuilt'> {
  readonly requireSignature?: boolean | undefined;
}

/** Checks a tag's files at every destination that has them, and its signature. */
export async function verifyTag(
  clone: Clone,
  destinations: readonly OpenDestination[],
  tag: TagRef,
  message: TagMessage | undefined,
  { requireSignature, rebuilt }: Demands = {},
): Promise<VerifyReport> {
  const problems: string[] = [];
  const warnings: string[] = [];
  const checked: { location: string; files: readonly FileRecord[] }[] = [];
  for (const destination of destinations) {
    const release = await destination.store.published(tag.name);
    if (!release) {
      const isOwed = isMeantFor(message, destination) && !isOutOfReach(clone, destination);
      (isOwed ? problems : warnings).push(`${destination.label} does not hold this release.`);
      continue;
    }
    const { location } = release;
    const {
      files,
      problems: found,
      compared,
    } = await checkFiles(tag, message?.files, release, message?.signature);
    problems.push(...found.map((problem) => `${location}: ${problem}`));
    const [first] = checked;
    checked.push({ location, files });
    if (message) continue;
    if (first && checksumDifferences(first.files, files).length > 0)
      problems.push(`${location} and ${first.location} hold different files.`);
    warnings.push(
      `This tag pins no checksums. ${compared} of ${plural(files.length, 'file')} could be held against checksums stored beside them, which finds damage but not a file that was swapped together with its checksum.`,
    );
  }
  if (checked.length === 0 && !rebuilt)
    problems.push('No destination holds its files, so nothing was proved.');
  problems.push(...(rebuilt?.differences ?? []));

  const signature = await signatureOf(clone, tag);
  if (signature && signature.status !== 'trusted') {
    (requireSignature || signature.status === 'bad' ? problems : warnings).push(
      SIGNATURE_DOUBTS[signature.status],
    );
  }
  if (!signature && requireSignature) problems.push('The tag is not signed.');
  const yanked = yankReason(clone, tag.name);
  if (yanked !== null) warnings.push(`This release is yanked: ${yanked}`);
  const ok = problems.length === 0;
  return {
    formatVersion: 1,
    tag: tag.name,
    commit: tag.commit,
    ok,
    pinned: message !== undefined,
    signature,
    checked,
    ...(rebuilt && { rebuilt }),
    problems,
    warnings: [...new Set(warnings)],
  };
}

export async function verify(
  workspace: Workspace,
  name: string,
  demands: Demands,
): Promise<VerifyReport> {
  const { tag, synced } = await findOfficialTag(workspace, name);
  const tampering = (await tamperingWith(workspace, synced, tag)).map(({ message }) => message);
  const message = await readTagMessage(workspace, tag);
  const report = await verifyTag(
    workspace,
    await openDestinations(workspace),
    tag,
    message,
    demands,
  );
  return {
    ...report,
    ok: report.ok && tampering.length === 0,
    problems: [...tampering, ...report.problems],
  };
}
