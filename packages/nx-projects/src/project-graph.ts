import { spawn } from 'node:child_process';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { ProjectGraph } from '@nx/devkit';
import { ReleaseError, redact } from '@orb/core';
import { nestedNxEnvironment, resolveDevkit } from './workspace-nx';

/** Exits by force, since plugin workers keep Nx's process alive. */
const SCRIPT = `
const [, nx, file] = process.argv;
require(nx).createProjectGraphAsync({ exitOnError: true }).then(
  (graph) => { require('node:fs').writeFileSync(file, JSON.stringify(graph)); process.exit(0); },
  (error) => { console.error(error.message); process.exit(1); },
);`;

/** Asks the workspace's own Nx, in a child process: plugins print freely, and our stdout is JSON. */
export async function computeProjectGraph(workspaceRoot: string): Promise<ProjectGraph> {
  const nx = resolveDevkit(workspaceRoot);
  const folder = await mkdtemp(join(tmpdir(), 'orb-release-graph-'));
  const file = join(folder, 'graph.json');
  try {
    const child = spawn(process.execPath, ['-e', SCRIPT, nx, file], {
      cwd: workspaceRoot,
      env: { NX_DAEMON: 'false', ...nestedNxEnvironment(workspaceRoot, process.env) },
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    const printed: Buffer[] = [];
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (chunk: Buffer) => printed.push(chunk));
    }
    const status = await new Promise((resolve, reject) => {
      child.on('error', reject).on('close', resolve);
    });
    if (status === 0) return JSON.parse(await readFile(file, 'utf8')) as ProjectGraph;
    throw new ReleaseError(
      'nx-graph-failed',
      `Nx could not compute the project graph: ${redact(Buffer.concat(printed).toString().trim())}`,
      'Run `nx show projects --verbose` and fix what it reports.',
    );
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
