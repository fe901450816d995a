import { randomBytes } from 'node:crypto';
import { appendFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { CRATES } from '../testing/monorepo';
import { TestRepo } from '../testing/repo';
import { scratchDirectory } from '../testing/scratch';
import { OUR_NX_JSON, installNx, scratchClone, tagSixtyBack } from './clones';
import { generateWorkspace } from './generate';
import { IDLE_PLUGIN, type PrintedGraph, installIdlePlugin } from './idle-plugin';
import { type Task, peakMemory, runOnce } from './measure';
import { peerTask } from './peer';
import type { Row } from './row';
import { sixBinaries } from './six-binaries';
import { uploadRows } from './uploads';

function once<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => (made ??= make());
}

/** The rows by name. What a row needs is set up when it is first run. */
export function benchmarkRows(modules: string, source: () => string): Record<string, Row> {
  const bin =
    (name: string) =>
    (repo: TestRepo, args: string, expect: RegExp): Task => ({
      cwd: repo.root,
      command: [process.execPath, join(modules, '.bin', name), ...args.split(' ')],
      expect,
    });
  const [orb, nx] = [bin('orb-release'), bin('nx')];
  const PLANNED = /[1-9]\d* to release/;

  const realTags = once(() => installNx(scratchClone(source()), modules, OUR_NX_JSON));
  const planned = (repo: TestRepo): Record<'releases' | 'skipped', { component: string }[]> =>
    JSON.parse(runOnce(orb(repo, 'plan --json', /./)).stdout) as ReturnType<typeof planned>;
  const components = once(() =>
    Object.values(planned(realTags()))
      .filter(Array.isArray)
      .flat()
      .flatMap((entry: { component?: string }) => entry.component ?? []),
  );
  const sixtyBack = once(() =>
    installNx(tagSixtyBack(scratchClone(source()), components()), modules, OUR_NX_JSON),
  );
  const peer = once(() =>
    peerTask(tagSixtyBack(scratchClone(source()), components()), components()),
  );
  const idle = once(() => {
    const { stdout } = runOnce(nx(sixtyBack(), 'graph --print', /./));
    installIdlePlugin(modules, (JSON.parse(stdout) as { graph: PrintedGraph }).graph);
    return installNx(scratchClone(source()), modules, { plugins: [IDLE_PLUGIN] });
  });
  const plan = (): Task => orb(sixtyBack(), 'plan', PLANNED);
  const bothPlugins = (args: string, ours: RegExp, other: RegExp): [Task, Task] => [
    nx(sixtyBack(), args, ours),
    nx(idle(), args, other),
  ];

  const scaled = (scale: number): Task => {
    const size = {
      crates: 100 * scale,
      binaries: 20 * scale,
      commits: 5000 * scale,
      tags: 2000 * scale,
    };
    return orb(generateWorkspace(size), 'plan --prerelease=beta --orb-release=KK', PLANNED);
  };
  const large = once(() => scaled(10));

  const bigFile = once((): [Task, Task] => {
    const [repo, folder, block] = [
      TestRepo.init(CRATES),
      scratchDirectory('artifact'),
      randomBytes(2 ** 24),
    ];
    for (let written = 0; written < 96; written++) appendFileSync(join(folder, 'solo'), block);
    const clear = (): void => rmSync(join(repo.root, 'dist'), { recursive: true, force: true });
    return [
      {
        ...orb(repo, `release solo --force --orb-release=KK --artifacts=${folder}`, /1 released/),
        before: clear,
      },
      {
        cwd: repo.root,
        command: ['sh', '-c', 'cp "$0" dist && sha256sum dist', join(folder, 'solo')],
        before: clear,
      },
    ];
  });

  return {
    build: {
      work: 'release of six binaries',
      against: 'cargo build --release',
      goal: 1.2,
      tasks: () => sixBinaries([process.execPath, join(modules, '.bin/orb-release')]),
    },
    plan: {
      work: 'plan, one baseline',
      against: 'the peer',
      goal: 0.1,
      tasks: () => [plan(), peer()],
    },
    baselines: {
      work: 'plan, real tags',
      against: 'plan, one baseline',
      goal: 2,
      tasks: () => [orb(realTags(), 'plan --prerelease=beta', PLANNED), plan()],
    },
    'run-many': {
      work: 'nx run-many, dry run',
      against: 'the peer',
      goal: 1,
      tasks: () => [nx(sixtyBack(), 'run-many -t release-component --dry-run', PLANNED), peer()],
    },
    target: {
      work: 'nx release-component, dry run',
      against: 'an idle executor',
      goal: 1.3,
      tasks: () => {
        const named = planned(sixtyBack()).releases.map(({ component }) => component);
        return bothPlugins(
          `release-component ${named[Math.floor(named.length / 2)]} --dry-run`,
          PLANNED,
          /Successfully/,
        );
      },
    },
    graph: {
      work: 'nx show projects',
      against: 'a constant plugin',
      goal: 1.15,
      tasks: () => bothPlugins('show projects', /\w/, /\w/),
    },
    scale: {
      work: 'plan, 1,000 crates',
      against: 'a tenth of everything',
      goal: 12,
      tasks: () => [large(), scaled(1)],
      memory: () => [500, peakMemory(large())],
    },
    publish: {
      work: 'release of 1.5 GiB',
      against: 'cp, sha256sum',
      goal: 1,
      tasks: bigFile,
      memory: () => [200, peakMemory(bigFile()[0])],
    },
    ...uploadRows(modules),
  };
}
