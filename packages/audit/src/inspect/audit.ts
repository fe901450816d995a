import { ReleaseError, TAG_REFS, didYouMean } from '@orb/core';
import { commitGraph, refsUnder } from '@orb/git';
import {
  type Workspace,
  heldReleases,
  readObjectText,
  releaseTags,
  syncWithRemote,
  yankReason,
} from '@orb/workspace';
import { type Finding, warningFinding } from './finding';
import { listShelves, publishedReleases } from './published-releases';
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
  /** With --deep, how many releases had their files read and found sound. */
  readonly verified: number | null;
  readonly findings: readonly Finding[];
}

/** In seconds. Only ISO dates are taken: 01/02/2026 is two different days. */
function parseSince(since: string | undefined): number {
  if (since === undefined) return -Infinity;
  const time = /^\d{4}-\d\d-\d\d($|T)/.test(since) ? Date.parse(since) : NaN;
  // JavaScript reads the 31st of February as a day in March.
  const day = since.slice(0, 10);
  if (!Number.isNaN(time) && new Date(day).toISOString().startsWith(day)) return time / 1000;
  throw new ReleaseError(
    'usage',
    `"${since}" is not a date.`,
    'Give one as in --since=2026-01-31.',
  );
}

export async function audit(workspace: Workspace, input: AuditArguments): Promise<AuditReport> {
  const since = parseSince(input.since);
  // Files are published after their tag, so in this order a release under way never looks deleted.
  const shelves = await listShelves(workspace);
  const synced = await syncWithRemote(workspace);
  const { official } = synced;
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
  const oldestFirst = releaseTags(official).sort((a, b) => timeOf(a.name) - timeOf(b.name));
  const graph = await commitGraph(
    workspace.repository.root,
    oldestFirst.map((tag) => tag.commit),
  );
  const isYanked = (name: string): boolean => yankReason(workspace, name) !== null;
  const deep = input.deep === true;
  const published = await publishedReleases(
    workspace,
    official,
    oldestFirst.toReversed(),
    shelves,
    deep,
  );

  const all = [
    ...(await tamperedTags(workspace, synced, held)),
    ...published.findings,
    ...untidyTags(synced, oldestFirst, { graph, timeOf, isYanked }),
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
  const verified = deep ? published.verified : null;
  return { formatVersion: 1, ok, tags: tags.length, verified, findings };
}
