import { posix } from 'node:path';
import { quoteForSh } from '@orb/core';
import { NODE } from '../pins';
import { BY_HAND, planCommand } from '../scripts';
import { FILES_FOLDER, PLAN_FILE, type Setting } from '../setting';
import { lines, quoted, section } from '../text';
import { buildJobs, checkRunners } from './build-jobs';
import { USE_TOKEN, accessFor } from './credentials';
import { JOBS, WORK, artifacts, onlyFor, pathOf, script } from './parts';
import { TRIGGERS_FILE } from './triggers';

const ANNOUNCE = `ORB_RELEASE_JOBS="$checkout/${JOBS}"`;

/** Kept whatever nx.json says today: a release falls back on it without a word. */
const DEFAULT_DESTINATION = 'dist/releases';

/** The folder destinations that lie in the checkout, from the repository's root. */
export function foldersInCheckout({ needs, folder: root }: Setting): string[] {
  return needs
    .flatMap(({ folder }) => (folder && !posix.isAbsolute(folder) ? posix.join(root, folder) : []))
    .filter((path) => !path.startsWith('../'));
}

function preamble({ remote, folder }: Setting): string {
  const start = script(
    'before_script',
    'checkout=$PWD',
    `mkdir -p ${WORK} && echo '*' > ${WORK}/.gitignore`,
    remote !== 'origin' && 'git remote rename origin "$ORB_REMOTE"',
    folder && `cd ${quoteForSh(folder)}`,
  );
  return `# The jobs that plan, build, release and audit. ${TRIGGERS_FILE} starts them.
# Written by \`nx g nx-orb-release:ci\`, and yours to edit.

stages: [plan, build, release]

variables:
  # Baselines are found in the whole history, and no job may inherit another's .git.
  GIT_DEPTH: '0'
  GIT_STRATEGY: clone
  ORB_REMOTE: ${quoted(remote)}

${section('default:', `image: node:${NODE}-trixie`, start)}`;
}

function planJob(setting: Setting): string {
  const flags = `${BY_HAND.versionFlags} \${ORB_CHANNEL:+--prerelease="$ORB_CHANNEL"}${BY_HAND.component}`;
  return section(
    'plan:',
    'stage: plan',
    section('rules:', onlyFor('trial', 'release')),
    script(
      'script',
      BY_HAND.guard,
      setting.packageManager.installOnly,
      `${ANNOUNCE} ${planCommand(setting, flags)}`,
      checkRunners(setting),
    ),
    artifacts([pathOf(setting, PLAN_FILE), JOBS]),
  );
}

interface Trusted {
  readonly name: string;
  readonly stage: string;
  readonly pipeline: string;
  readonly right: 'read' | 'write';
  readonly commands: readonly string[];
  readonly more?: string;
}

/** A job that holds credentials, and so runs no install script. */
function trustedJob(setting: Setting, job: Trusted): string {
  const { keys, signIn } = accessFor(setting, job.right);
  return section(
    `${job.name}:`,
    `stage: ${job.stage}`,
    section('rules:', onlyFor(job.pipeline)),
    keys,
    script('script', setting.packageManager.installOnly, signIn, ...job.commands),
    job.more,
  );
}

export function jobs(setting: Setting): string {
  const { run } = setting.packageManager;
  const folders = new Set([pathOf(setting, DEFAULT_DESTINATION), ...foldersInCheckout(setting)]);
  const kept = lines(
    '# A destination inside the checkout would end with the job.',
    artifacts([...folders], 'never'),
  );
  const committer = section(
    'variables:',
    'GIT_COMMITTER_NAME: GitLab CI',
    'GIT_COMMITTER_EMAIL: noreply@$CI_SERVER_HOST',
  );
  const parts = [
    preamble(setting),
    planJob(setting),
    trustedJob(setting, {
      name: 'check-tag',
      stage: 'plan',
      pipeline: 'tag',
      right: 'read',
      commands: [`${ANNOUNCE} ${run} publish --dry-run --fetch`, checkRunners(setting)],
      more: artifacts([JOBS]),
    }),
    ...buildJobs(setting),
    trustedJob(setting, {
      name: 'release',
      stage: 'release',
      pipeline: 'release',
      right: 'write',
      commands: [USE_TOKEN, `${run} release --plan=${PLAN_FILE} --artifacts=${FILES_FOLDER}`],
      more: lines(committer, kept),
    }),
    trustedJob(setting, {
      name: 'publish',
      stage: 'release',
      pipeline: 'tag',
      right: 'write',
      commands: [
        `if [ -d ${FILES_FOLDER} ]; then set -- --artifacts=${FILES_FOLDER}; else set --; fi\n${run} publish "$@"`,
      ],
      more: kept,
    }),
    trustedJob(setting, {
      name: 'audit',
      stage: 'plan',
      pipeline: 'audit',
      right: 'read',
      commands: [`${run} audit`],
    }),
  ];
  return `${parts.join('\n\n')}\n`;
}
