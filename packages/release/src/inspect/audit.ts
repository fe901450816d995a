import { ReleaseError, TAG_REFS, claimRef, didYouMean, requireTag } from '@orb/core';
import { commitGraph, refsUnder } from '@orb/git';
import { readObjectText, releaseTags } from '../records/release-tags';
import { syncWithRemote } from '../records/sync';
import { heldReleases } from '../steps/held';
import type { Workspace } from '../workspace';
import { type Finding, warningFinding } from './finding';
import { publishedReleases } from './published-releases';
import { tamperedTags } from './tampered-tags';
import { untidyTags } from './untidy-tags';

export interface AuditArguments {
  readonly deep?: boolean | undefined;
  readonly strict?: boolean | undefined;
  readonly since?: string | undefined;
}

export interface AuditReport {
  readonly formatVersion: 1;
  readonly ok: boolean;
  readonly tags: number;
  readonly findings: readonly Finding[];
}

/** In seconds. Only ISO dates are taken: 01/02/2026 is two different days. */
function parseSince(since: string | undefined): number {
  if (since === undefined) return -Infinity;
  const time = /^\d{4}-\d\d-\d\d($|T)/.test(since) ? Date.parse(since) : NaN;
  if (!Number.isNaN(time)) return time / 1000;
  throw new ReleaseError(
    'usage',
    `"${since}" is not a date.`,
    'Give one as in --since=2026-01-31.',
  );
}

export async function audit(workspace: Workspace, input: AuditArguments): Promise<AuditReport> {
  const since = parseSince(input.since);
  const synced = await syncWithRemote(workspace);
  const { official, local } = synced;
  const held = await heldReleases(workspace);
  const tags = refsUnder(official, TAG_REFS);
  const times = new Map(
    await Promise.all(
      tags.map(
        async ([name, { id }]) => [name, (await readObjectText(workspace, id)).time] as const,
      ),
    ),
  );
  const timeOf = (tag: string): number => times.get(tag) ?? Infinity;
  const graph = await commitGraph(
    workspace.repository.root,
    releaseTags(official).map((tag) => tag.commit),
  );
  const claimed = (name: string): boolean => official.has(claimRef(requireTag(name)));

  const all = [
    ...(await tamperedTags(workspace, synced, held)),
    ...(await publishedReleases(workspace, official, claimed, input.deep === true)),
    ...untidyTags(official, local, graph, timeOf),
    ...held.map(({ name }) =>
      warningFinding(
        'not-pushed',
        name,
        `${name} waits in this clone after --no-push.`,
        'Run the release again without --no-push.',
      ),
    ),
    ...Object.keys(workspace.options.yanked)
      .filter((name) => !times.has(name))
      .map((name) =>
        warningFinding(
          'unknown-yank',
          name,
          `"yanked" names ${name}, which is no tag.`,
          `${didYouMean(name, [...times.keys()])}Correct nx.json.`,
        ),
      ),
  ];
  // Several kinds of evidence can point at one deed. No date ever hides an error.
  const seen = new Set<string>();
  const isNew = ({ kind, tag }: Finding): boolean => seen.size < seen.add(`${kind} ${tag}`).size;
  const findings = [
    ...all.filter(
      (finding) =>
        finding.severity === 'error' && (!finding.kind.startsWith('tag-') || isNew(finding)),
    ),
    ...all.filter((finding) => finding.severity === 'warning' && timeOf(finding.tag) >= since),
  ];
  const ok = !findings.some((finding) => input.strict || finding.severity === 'error');
  return { formatVersion: 1, ok, tags: tags.length, findings };
}
