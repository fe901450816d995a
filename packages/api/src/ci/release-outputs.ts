import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { receiptedHashes } from '@orb/build';
import { type Checksum, checksumLine, hasCode } from '@orb/core';
import { localRefs } from '@orb/git';
import type { PublishReport, ReleaseReport } from '@orb/release';
import {
  type Clone,
  type Workspace,
  openDestinations,
  readTagMessage,
  releaseTags,
} from '@orb/workspace';
import { writeStepOutputs } from './step-outputs';

/** `checksums` is the path of a file for the attestation action, or empty. */
function announce(
  { env }: Pick<Workspace, 'env'>,
  outputs: string,
  tags: readonly string[],
  built: readonly Checksum[],
): void {
  let checksums = '';
  if (built.length > 0) {
    checksums = join(mkdtempSync(join(env.RUNNER_TEMP ?? tmpdir(), 'orb-release-')), 'SHA256SUMS');
    writeFileSync(checksums, built.map(checksumLine).join(''));
  }
  writeStepOutputs(outputs, { tags: JSON.stringify(tags), checksums });
}

/**
 * Provenance says that this run built a file. So one that an earlier attempt prepared or published
 * counts only where `artifacts` holds its receipt, as it does when the last job is run again.
 */
async function withReceipts(
  { cwd }: Pick<Workspace, 'cwd'>,
  artifacts: string | undefined,
  earlier: () => Promise<readonly Checksum[]>,
): Promise<Checksum[]> {
  const files = artifacts === undefined ? [] : await earlier();
  if (artifacts === undefined || files.length === 0) return [];
  const receipted = await receiptedHashes(resolve(cwd, artifacts));
  return files.filter(({ sha256 }) => receipted.has(sha256));
}

/** What the tags of this commit pin, for the components that a run found already released. */
async function releasedBefore(clone: Clone, report: ReleaseReport): Promise<Checksum[]> {
  const skipped = new Set(report.skipped.map(({ component }) => component));
  const tags = releaseTags(await localRefs(clone.repository.root)).filter(
    ({ component, commit }) => commit === report.commit && skipped.has(component),
  );
  const messages = await Promise.all(tags.map((tag) => readTagMessage(clone, tag)));
  return messages.flatMap((message) => message?.files ?? []);
}

/** Sets the step's outputs after `release`. Outside GitHub Actions it does nothing. */
export async function announceRelease(
  workspace: Workspace,
  report: ReleaseReport,
  artifacts: string | undefined,
): Promise<void> {
  const outputs = workspace.env.GITHUB_OUTPUT;
  if (!outputs) return;
  const filesOf = (wanted: string): Checksum[] =>
    report.releases.flatMap(({ status, files }) => (status === wanted ? files : []));
  const earlier = await withReceipts(workspace, artifacts, async () => [
    ...filesOf('finished'),
    ...(await releasedBefore(workspace, report)),
  ]);
  const tags = report.releases.filter(({ status }) => status !== 'held').map(({ tag }) => tag);
  announce(workspace, outputs, tags, [...filesOf('released'), ...earlier]);
}

/** Sets the step's outputs after `publish`. Outside GitHub Actions it does nothing. */
export async function announcePublish(
  workspace: Workspace,
  { tag, status, files, fresh }: PublishReport,
  artifacts: string | undefined,
): Promise<void> {
  const outputs = workspace.env.GITHUB_OUTPUT;
  if (!outputs) return;
  const published = async (): Promise<readonly Checksum[]> => {
    const [first] = await openDestinations(workspace);
    const release = await first?.store.published(tag);
    const record = await release?.record().catch((error: unknown) => {
      // Other tools publish files named release.json too.
      if (!hasCode(error, 'invalid-document', 'unknown-format')) throw error;
    });
    return record?.files ?? [];
  };
  const built = fresh ? files : await withReceipts(workspace, artifacts, published);
  announce(workspace, outputs, status === 'published' ? [tag] : [], built);
}
