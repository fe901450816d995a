import { appendFileSync, mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Checksum, type Component, checksumLine } from '@orb/core';
import type { Workspace } from '@orb/workspace';
import { buildMatrix } from './matrix';

/** Sets a GitHub Actions step's outputs. Elsewhere it does nothing. */
function writeStepOutputs(
  env: NodeJS.ProcessEnv,
  outputs: () => Readonly<Record<string, string>>,
): void {
  if (!env.GITHUB_OUTPUT) return;
  appendFileSync(
    env.GITHUB_OUTPUT,
    Object.entries(outputs())
      .map(([name, value]) => `${name}=${value}\n`)
      .join(''),
  );
}

/** `any` guards the build job, since GitHub fails on an empty matrix. */
export async function announceBuilds(
  { env }: Pick<Workspace, 'env'>,
  components: readonly Component[],
): Promise<void> {
  writeStepOutputs(env, () => ({
    any: String(components.length > 0),
    matrix: JSON.stringify(buildMatrix(components)),
  }));
}

export interface Announced {
  readonly tag: string;
  readonly files: readonly Checksum[];
  /** False where the files came from an earlier attempt or another destination. */
  readonly fresh: boolean;
}

/**
 * `checksums` is the path of a file for the attestation action, or empty. Provenance says that this
 * run built a file, so an earlier attempt's count only where `artifacts` holds their receipt.
 */
export async function announceReleases(
  env: NodeJS.ProcessEnv,
  releases: readonly Announced[],
  artifacts?: string,
): Promise<void> {
  const receipted =
    env.GITHUB_OUTPUT && artifacts !== undefined && releases.some(({ fresh }) => !fresh)
      ? await (await import('@orb/build')).receiptedHashes(artifacts)
      : new Set<string>();
  writeStepOutputs(env, () => {
    const tags = JSON.stringify(releases.map(({ tag }) => tag));
    const lines = releases
      .flatMap(({ files, fresh }) => files.filter(({ sha256 }) => fresh || receipted.has(sha256)))
      .map(checksumLine);
    if (lines.length === 0) return { tags, checksums: '' };
    const checksums = join(
      mkdtempSync(join(env.RUNNER_TEMP ?? tmpdir(), 'orb-release-')),
      'SHA256SUMS',
    );
    writeFileSync(checksums, lines.join(''));
    return { tags, checksums };
  });
}
