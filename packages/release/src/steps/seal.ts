import type { Built } from '@orb/build';
import {
  type BuildFacts,
  type FileRecord,
  NO_FACTS,
  SIGNATURE_OF_SUMS,
  SUMS_FILE,
  type TagMessage,
  checksumLine,
  formatTagMessage,
  formatVersion,
  mayPrompt,
  requireTag,
} from '@orb/core';
import type { Artifact } from '@orb/disk';
import { signText, writeTagObject } from '@orb/git';
import { factsOf, writeNotes } from '@orb/planning';
import type { ReleaseContent } from '@orb/publish';
import type { Clone, TagRef } from '@orb/workspace';
import type { Due, Run } from '../run';

/** A release whose bytes are fixed: a tag object that pins them, and no ref yet. */
export interface Sealed {
  readonly tag: TagRef;
  readonly content: ReleaseContent;
}

export function releaseContent(
  tag: TagRef,
  {
    notes,
    previousTag,
    signature,
    files: pins,
  }: Pick<TagMessage, 'notes' | 'previousTag'> & Partial<TagMessage>,
  artifacts: readonly Artifact[],
): ReleaseContent {
  const { component, commit, orbRelease } = tag;
  const version = formatVersion(tag.version);
  const files = artifacts.map(({ name, size, sha256 }): FileRecord => ({ name, size, sha256 }));
  const record = {
    formatVersion: 1,
    component,
    version,
    tag: tag.name,
    commit,
    orbRelease,
    previousTag,
    files,
  } as const;
  return { record, notes, artifacts, signature, pinned: pins !== undefined };
}

async function signChecksums(
  { repository, gitConfig, reporter }: Clone,
  artifacts: readonly Artifact[],
): Promise<TagMessage['signature']> {
  const signed = await mayPrompt(reporter, () =>
    signText(repository, gitConfig, artifacts.map(checksumLine).join('')),
  );
  const name = signed && SIGNATURE_OF_SUMS[signed.format];
  if (
    signed &&
    name &&
    !artifacts.some((artifact) => artifact.name.toLowerCase() === name.toLowerCase())
  )
    return { name, text: signed.text };
  const why = signed
    ? `an artifact is named ${name}. Rename it`
    : 'the signing program signs for git alone. Use a key that ssh-keygen or gpg can sign with';
  reporter.warn(`The tag is signed, but ${SUMS_FILE} is not: ${why}.`);
  return undefined;
}

/**
 * Files that come with no receipt tell nothing of their build, and a command with a cache of its own
 * need not read everything again. For those, what earlier builds read still counts while it exists.
 */
async function factsToRecord(
  clone: Clone,
  { component, baseline }: Due,
  { facts }: Built,
): Promise<BuildFacts> {
  const complete =
    facts !== NO_FACTS && component.kind === 'cargo' && component.options.build === undefined;
  if (complete) return facts;
  const earlier = await factsOf(clone, baseline);
  const tree = clone.trees.at(clone.repository.head);
  const merged = async (key: 'read' | 'listed'): Promise<string[]> => {
    const entries = await Promise.all(earlier[key].map((path) => tree.entry(path)));
    return [...new Set([...facts[key], ...earlier[key].filter((_, at) => entries[at])])].sort();
  };
  return { ...facts, read: await merged('read'), listed: await merged('listed') };
}

export async function seal(
  { workspace, destinations, sign }: Run,
  due: Due,
  built: Built,
): Promise<Sealed> {
  const { component, planned, baseline } = due;
  const { artifacts } = built;
  const commit = workspace.repository.head;
  for (const { store } of destinations) store.checkFiles(artifacts);
  const message: TagMessage = {
    notes: await writeNotes(
      workspace,
      component,
      { base: baseline?.commit, head: commit, baseline },
      planned.reasons,
    ),
    previousTag: planned.previousTag,
    destinations: destinations.map(({ address }) => address.type),
    build: await factsToRecord(workspace, due, built),
    signature: sign ? await signChecksums(workspace, artifacts) : undefined,
    files: artifacts,
  };
  const text = formatTagMessage(planned.tag, message);
  const id = await mayPrompt(workspace.reporter, () =>
    writeTagObject(workspace.repository, { name: planned.tag, commit, message: text, sign }),
  );
  const tag = { ...requireTag(planned.tag), id, commit };
  return { tag, content: releaseContent(tag, message, artifacts) };
}
