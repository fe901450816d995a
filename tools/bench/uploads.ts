import { execFileSync } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { appendFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { type Task, peakMemory, runOnce } from './measure';
import type { Row } from './row';
import { BUCKET, keysOf } from '../servers/bucket';
import { startCeph } from '../servers/ceph';
import { startRegistry } from '../servers/registry';
import { CRATES, nxJson } from '../testing/monorepo';
import { TestRepo } from '../testing/repo';
import { scratchDirectory, writeFiles } from '../testing/scratch';

const SIZE = 2 ** 30;

/** A folder with one file, `solo`. */
function largeFile(): { folder: string; sha256: string } {
  const [folder, block, hash] = [
    scratchDirectory('large'),
    randomBytes(2 ** 24),
    createHash('sha256'),
  ];
  for (let written = 0; written < SIZE; written += block.length) {
    appendFileSync(join(folder, 'solo'), block);
    hash.update(block);
  }
  return { folder, sha256: hash.digest('hex') };
}

/** A whole release: hashing, uploading, tagging and publishing. */
function release(modules: string, folder: string, destination: object): Task {
  const repo = TestRepo.init({ ...CRATES, 'nx.json': nxJson({ destinations: [destination] }) });
  const args = ['release', 'solo', `--artifacts=${folder}`];
  return {
    cwd: repo.root,
    command: [process.execPath, join(modules, '.bin/orb-release'), ...args],
    expect: /1 released/,
    // Each round is the first release, to a server that is empty again.
    before: () => {
      const refs = repo.git('for-each-ref', '--format=%(refname)', 'refs/tags', 'refs/orb-release');
      for (const ref of refs.split('\n').filter(Boolean)) repo.git('update-ref', '-d', ref);
    },
  };
}

function prepared(task: Task, empty: () => void, env = {}): Task {
  return { ...task, env, before: () => [empty(), task.before?.()] };
}

function s3Tasks(modules: string): [Task, Task] {
  const [{ folder }, { endpoint, reclaim }, env] = [largeFile(), startCeph(), keysOf('owner')];
  const aws = (...args: string[]): Task => ({
    cwd: folder,
    command: ['aws', '--endpoint-url', endpoint, 's3', ...args, '--only-show-errors'],
    env,
  });
  const empty = (): void => {
    runOnce(aws('rm', '--recursive', `s3://${BUCKET}`));
    reclaim();
  };
  return [
    prepared(release(modules, folder, { type: 's3', bucket: BUCKET, endpoint }), empty, env),
    prepared(aws('cp', 'solo', `s3://${BUCKET}/plain`), empty, env),
  ];
}

function ociTasks(modules: string): [Task, Task] {
  const [{ folder, sha256 }, { host, storage }] = [largeFile(), startRegistry()];
  // skopeo reads an artifact from a folder of blobs that are named by their digests.
  const [layout, config] = [
    scratchDirectory('layout'),
    createHash('sha256').update('{}').digest('hex'),
  ];
  const manifest = {
    schemaVersion: 2,
    mediaType: 'application/vnd.oci.image.manifest.v1+json',
    config: { mediaType: 'application/vnd.oci.empty.v1+json', digest: `sha256:${config}`, size: 2 },
    layers: [{ mediaType: 'application/octet-stream', digest: `sha256:${sha256}`, size: SIZE }],
  };
  writeFiles(layout, { 'manifest.json': JSON.stringify(manifest), [config]: '{}' });
  symlinkSync(join(folder, 'solo'), join(layout, sha256));
  const flags = ['--quiet', '--preserve-digests', '--dest-tls-verify=false'];
  const copy: Task = {
    cwd: layout,
    command: ['skopeo', '--insecure-policy', 'copy', ...flags, 'dir:.', `docker://${host}/plain:1`],
  };
  const empty = (): void => rmSync(storage, { recursive: true, force: true });
  return [
    prepared(release(modules, folder, { type: 'oci', repository: `${host}/acme` }), empty),
    prepared(copy, empty),
  ];
}

/** The ratio depends on which version of the stock client is first on PATH. */
function withVersion(command: string): string {
  const [program = ''] = command.split(' ');
  const printed = execFileSync(program, ['--version'], { encoding: 'utf8' });
  return `${command} ${/\d+(\.\d+)+/.exec(printed)?.[0]}`;
}

/** These need the servers of .ci/install-servers, and Debian's `awscli`. */
export function uploadRows(modules: string): Record<string, Row> {
  const row = (work: string, client: string, make: typeof s3Tasks): Row => {
    let made: [Task, Task] | undefined;
    const tasks = (): [Task, Task] => (made ??= make(modules));
    return {
      work,
      get against() {
        return withVersion(client);
      },
      goal: 1.25,
      tasks,
      memory: () => [200, peakMemory(tasks()[0])],
    };
  };
  return {
    s3: row('release of 1 GiB to S3', 'aws s3 cp', s3Tasks),
    oci: row('release of 1 GiB to a registry', 'skopeo copy', ociTasks),
  };
}
