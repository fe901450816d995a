import { mkdir } from 'node:fs/promises';
import { join, relative, resolve } from 'node:path';
import { type BuildFacts, NO_FACTS } from '@orb/core';
import { git, records, tryGit } from '@orb/git';
import type { BuildRequest } from '../build-request';
import type { RunBuild } from '../checkout/checkout-build';
import { plannedInputs } from '../planned-inputs';
import { gitSettings } from '../scratch/scratch-git';
import { AccessWatch, unwatchedWarning } from '../watch/access-times';
import { isToolFile, withoutBystanders } from '../watch/bystanders';
import { type Tracked, unplanned } from '../watch/unplanned';

/** A build that reads every file, and at least this many, was hashing or copying the checkout. */
const SWEEP = 20;

async function trackedIn(root: string): Promise<Tracked & { files: string[] }> {
  const entries = records(await git(root, ['ls-files', '-z', '--stage']), '\0');
  const pathOf = (entry: string): string => entry.slice(entry.indexOf('\t') + 1);
  const submodules = entries.filter((entry) => entry.startsWith('160000')).map(pathOf);
  if (submodules.length === 0) return { files: entries.map(pathOf), submodules };
  const all = records(await git(root, ['ls-files', '-z', '--recurse-submodules']), '\0');
  return { files: all.filter((path) => !submodules.includes(path)), submodules };
}

/** As `git status` does. Git opens each file whose times differ from those in its index. */
async function refreshIndex(root: string): Promise<void> {
  await tryGit(root, ['update-index', '-q', '--refresh'], { writesRefs: true });
}

/** Runs a command in the checkout, and tells what it read there beyond its planned inputs. */
export async function watchCheckout(
  request: BuildRequest,
  run: RunBuild,
  nested: boolean,
): Promise<BuildFacts> {
  const { component, repositoryRoot: root, reporter } = request;
  // A second watch would wipe out what the enclosing build's has seen.
  if (nested || request.source !== 'commit') return run({}).then(() => NO_FACTS);
  const [tracked, inputs, indexPath] = await Promise.all([
    trackedIn(root),
    plannedInputs(request),
    git(root, ['rev-parse', '--git-path', 'index']),
    refreshIndex(root),
  ]);
  const index = relative(root, resolve(root, indexPath.trim()));
  const scratch = join(request.stateDirectory, 'watch');
  await mkdir(scratch, { recursive: true });
  const watch = new AccessWatch(root, [...tracked.files, index], scratch);
  if (!(await watch.start())) reporter.warn(unwatchedWarning(component.name, root));
  let seen;
  try {
    // Setting a file's access time has moved its change time.
    await run(gitSettings({ 'core.trustctime': 'false' }, request.env));
    seen = watch.look();
  } finally {
    await refreshIndex(root);
  }

  const read = [...seen.read].filter((path) => path !== index && !seen.written.has(path));
  const data = tracked.files.filter((path) => !isToolFile(path));
  if (data.length >= SWEEP && data.every((path) => seen.read.has(path))) {
    reporter.warn(
      `The build of ${component.name} read every file of the checkout, so what it depends on cannot be told. List what it needs beyond its own folder under "inputs".`,
    );
    return NO_FACTS;
  }
  const cargo = read.some((path) => /(^|\/)Cargo\.lock$/.test(path));
  const own = withoutBystanders(
    { read: new Set(read), listed: seen.listed },
    { cargo, git: seen.read.has(index) },
    tracked.files,
    (path) => inputs?.explain(path).counts === 'yes',
  );
  return { ...NO_FACTS, ...unplanned(own, inputs, tracked) };
}
