import { appendFileSync, mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Checksum, checksumLine } from '@orb/core';
import type { Component } from '../component';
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
export function announceBuilds(env: NodeJS.ProcessEnv, components: readonly Component[]): void {
  writeStepOutputs(env, () => ({
    any: String(components.length > 0),
    matrix: JSON.stringify(buildMatrix(components)),
  }));
}

/** `checksums` is the path of a file for the attestation action; empty if nothing was published. */
export function announceReleases(
  env: NodeJS.ProcessEnv,
  releases: readonly { readonly tag: string; readonly files: readonly Checksum[] }[],
): void {
  writeStepOutputs(env, () => {
    const tags = JSON.stringify(releases.map(({ tag }) => tag));
    const lines = releases.flatMap(({ files }) => files.map(checksumLine));
    if (lines.length === 0) return { tags, checksums: '' };
    const checksums = join(
      mkdtempSync(join(env.RUNNER_TEMP ?? tmpdir(), 'orb-release-')),
      'SHA256SUMS',
    );
    writeFileSync(checksums, lines.join(''));
    return { tags, checksums };
  });
}
