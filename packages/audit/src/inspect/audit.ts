import { CLAIM_REFS, ReleaseError, TAG_REFS, didYouMean, plural } from '@orb/core';
import { type Refs, commitGraph, refsUnder } from '@orb/git';
import {
  type TagRef,
  type Workspace,
  heldReleases,
  openDestinations,
  readCatalog,
  readObjectText,
  releaseTags,
  syncWithRemote,
  yankReason,
} from '@orb/workspace';
import { type Finding, warningFinding } from './finding';
import { type LeftOver, publishedReleases } from './published-releases';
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
  /** The releases that a later audit will read, since a server rations its requests. */
  readonly left: readonly LeftOver[];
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

/** For destinations that must be told whose releases to list. */
async function componentNames(workspace: Workspace, official: Refs): Promise<string[]> {
  const tagged = [...releaseTags(official), ...releaseTags(official, CLAIM_REFS)];
  // An audit runs none of Nx's plugins, and goes on where the manifests cannot be read.
  const options = { ...workspace.options, nxProjects: [] };
  const catalog = await readCatalog({ ...workspace, options }).catch(() => undefined);
  const names = [
    ...tagged.map(({ component }) => component),
    ...(catalog?.components.map(({ name }) => name) ?? []),
  ];
  return [...new Set(names)];
}

function notPushed({ name }: TagRef): Finding {
  const message = `${name} waits in this clone after --no-push.`;
  return warningFinding('not-pushed', name, message, 'Run the release again without --no-push.');
}

function unknownYank(name: string, tags: readonly string[]): Finding {
  const message = `"yanked" names ${name}, which is no tag.`;
  return warningFinding('unknown-yank', name, message, `${didYouMean(name, tags)}Correct nx.json.`);
}

/** Several kinds of evidence can point at one deed. */
function distinctErrors(findings: readonly Finding[]): Finding[] {
  const seen = new Set<string>();
  const isNew = ({ kind, tag }: Finding): boolean => seen.size < seen.add(`${kind} ${tag}`).size;
  return findings.filter(
    (finding) =>
      finding.severity === 'error' && (!finding.kind.startsWith('tag-') || isNew(finding)),
  );
}

export async function audit(workspace: Workspace, input: AuditArguments): Promise<AuditReport> {
  const since = parseSince(input.since);
  const deep = input.deep === true;
  const destinations = await openDestinations(workspace);
  const synced = await syncWithRemote(workspace);
  const { official } = synced;
  const held = await heldReleases(workspace);
  const times = new Map(
    await Promise.all(
      refsUnder(official, TAG_REFS).map(
        async ([name, { id }]) => [name, (await readObjectText(workspace, id)).time] as const,
      ),
    ),
  );
  const timeOf = (tag: string): number => times.get(tag) ?? Infinity;
  const oldestFirst = releaseTags(official).sort((a, b) => timeOf(a.name) - timeOf(b.name));
  const commits = oldestFirst.map((tag) => tag.commit);
  const graph = await commitGraph(workspace.repository.root, commits);
  const isYanked = (name: string): boolean => yankReason(workspace, name) !== null;
  const { left, messages, ...published } = await publishedReleases(workspace, {
    official,
    newestFirst: oldestFirst.toReversed(),
    components: await componentNames(workspace, official),
    destinations,
    deep,
  });
  const previousOf = (tag: string): string | undefined =>
    messages.get(tag)?.previousTag ?? undefined;
  for (const { destination, releases } of left) {
    workspace.reporter.warn(
      `To spare requests, the records of ${plural(releases, 'older release')} at ${destination} were left for a later run. Each day's audit reads others, and --deep reads all.`,
    );
  }

  const all = [
    ...(await tamperedTags(workspace, synced, held)),
    ...published.findings,
    ...untidyTags(synced, oldestFirst, { graph, timeOf, previousOf, isYanked }),
    ...held.map(notPushed),
    ...Object.keys(workspace.options.yanked)
      .filter((name) => !times.has(name))
      .map((name) => unknownYank(name, [...times.keys()])),
  ];
  // No date ever hides an error.
  const findings = [
    ...distinctErrors(all),
    ...all.filter((finding) => finding.severity === 'warning' && timeOf(finding.tag) >= since),
  ];
  const ok = !findings.some((finding) => input.strict || finding.severity === 'error');
  const verified = deep ? published.verified : null;
  return { formatVersion: 1, ok, tags: times.size, verified, left, findings };
}
