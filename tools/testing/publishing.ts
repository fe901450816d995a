import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { ReleaseError } from '@orb/core';
import { hashArtifact } from '@orb/disk';
import {
  type Destination,
  type DestinationAddress,
  type DestinationOptions,
  type ReleaseContent,
  type StoredFiles,
  locate,
} from '@orb/publish';
import type { GitHubStandIn } from '../github-stand-in';
import { recordingReporter } from './reporter';
import { scratchDirectory, writeFiles } from './scratch';

export const SAMPLE_TAG = 'orb-ui/v0.0.4+KK';

/** A release of real files in a scratch folder. */
export async function sampleRelease(
  files: Readonly<Record<string, string | Buffer>> = { 'orb-ui': 'binary' },
  tag = SAMPLE_TAG,
): Promise<ReleaseContent> {
  const folder = scratchDirectory('artifacts');
  writeFiles(folder, files);
  const artifacts = await Promise.all(
    Object.keys(files).map((name) => hashArtifact(join(folder, name), name)),
  );
  const [, component = '', version = '', orbRelease = null] =
    /^(.+)\/v([^+]+)(?:\+(.+))?$/.exec(tag) ?? [];
  const record = {
    formatVersion: 1 as const,
    component,
    version,
    tag,
    commit: 'c'.repeat(40),
    orbRelease,
    previousTag: null,
    files: artifacts.map(({ name, size, sha256 }) => ({ name, size, sha256 })),
  };
  return { record, notes: 'Some notes.\n', artifacts };
}

/** The stand-in as a destination that never really pauses, and lists the pauses that it wanted. */
export async function openStandIn(
  github: GitHubStandIn,
  options: Partial<DestinationOptions> = {},
): Promise<{ destination: Destination; pauses: number[]; lines: string[] }> {
  const pauses: number[] = [];
  const reporter = recordingReporter();
  const sleep = async (milliseconds: number): Promise<void> => void pauses.push(milliseconds);
  const destination = await openDestination(github.address, {
    env: github.env,
    reporter,
    ...options,
    patience: { sleep, ...options.patience },
  });
  return { destination, pauses, lines: reporter.lines };
}

export async function storedText(files: StoredFiles | undefined, name: string): Promise<string> {
  if (!files) throw new Error('There is no such release.');
  return Buffer.concat((await (await files.open(name)).toArray()) as Buffer[]).toString();
}

/** The expected failure of some work; anything else fails the test. */
export async function failureOf(work: Promise<unknown> | (() => unknown)): Promise<ReleaseError> {
  try {
    await (typeof work === 'function' ? work() : work);
  } catch (error) {
    if (error instanceof ReleaseError) return error;
    throw error;
  }
  throw new Error('It did not fail.');
}

/**
 * Publishes in a process of its own, for what cannot be set within a running one: limits, mounts
 * and trusted certificates. `shell` is a command line in which `"$@"` is that process. Returns what
 * it printed: `published`, or the failure's code.
 */
export async function publishInChild(
  job: { address: object; content: ReleaseContent },
  shell: string,
  env: Readonly<Record<string, string>> = {},
): Promise<string> {
  const root = fileURLToPath(new URL('../..', import.meta.url));
  const script = `
    const { locate } = await import('./packages/publish/src/index.ts');
    const { recordingReporter } = await import('./tools/testing/reporter.ts');
    const { address, content } = JSON.parse(process.argv[1]);
    const options = { env: process.env, reporter: recordingReporter(), patience: { tries: 1 } };
    try {
      const destination = await locate(address, { root: '/', env: {} }).open(options);
      await destination.checkAccess([content.record.component]);
      await (await destination.prepare(content)).publish();
      console.log('published');
    } catch (error) {
      console.log(error.code ?? error);
    }`;
  const node = [process.execPath, '--import=tsx', '--input-type=module', '-e', script];
  const args = ['-c', shell, 'sh', ...node, JSON.stringify(job)];
  const options = { cwd: root, env: { ...process.env, ...env } };
  return (await promisify(execFile)('sh', args, options)).stdout.trim();
}

export function openDestination(
  address: DestinationAddress,
  options: DestinationOptions,
): Promise<Destination> {
  return locate(address, { root: '/', remoteUrl: undefined, env: {} }).open(options);
}
