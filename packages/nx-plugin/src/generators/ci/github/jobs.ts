import { ACTIONS } from '../pins';
import { planCommand } from '../scripts';
import { FILES_FOLDER, PLAN_FILE, type Setting } from '../setting';
import { lines, section } from '../text';
import { APP_STEP, APP_TOKEN, accessFor } from './credentials';
import { type Step, checkOut, downloadPlan, install, pathOf, step, upload } from './steps';

const RUNNER = 'runs-on: ubuntu-latest';

const PLAN_OUTPUTS = section(
  'outputs:',
  'any: ${{ steps.plan.outputs.any }}',
  'matrix: ${{ steps.plan.outputs.matrix }}',
);

/** What a run by hand adds. `env` carries what people typed, so that no shell reads it as code. */
export interface Choice {
  readonly env: readonly string[];
  readonly guard?: string;
  readonly flags: string;
}

export function planJob(setting: Setting, choice: Choice = { env: [], flags: '' }): string {
  const command = planCommand(setting, ` --format=markdown${choice.flags}`);
  const run = lines(choice.guard, `${command} | tee -a "$GITHUB_STEP_SUMMARY"`);
  return section(
    'plan:',
    RUNNER,
    section('permissions:', 'contents: read'),
    PLAN_OUTPUTS,
    section(
      'steps:',
      checkOut(setting),
      install(setting, 'installOnly'),
      step({ name: 'Plan', id: 'plan', env: choice.env, run }),
      upload('plan', pathOf(setting, PLAN_FILE)),
    ),
  );
}

/** A job that runs one command, which reads the destinations. */
function readingJob(setting: Setting, id: string, outputs: string, command: Step): string {
  const { permissions, signIn, env } = accessFor(setting, 'read');
  return section(
    `${id}:`,
    RUNNER,
    section('permissions:', ...permissions),
    outputs,
    section(
      'steps:',
      checkOut(setting),
      install(setting, 'installOnly'),
      signIn,
      step({ ...command, env }),
    ),
  );
}

export function tagCheckJob(setting: Setting): string {
  return readingJob(setting, 'plan', PLAN_OUTPUTS, {
    name: 'Check whether the tag still needs a build',
    id: 'plan',
    run: `${setting.packageManager.run} publish --dry-run --fetch`,
  });
}

export function auditJob(setting: Setting): string {
  const run = `${setting.packageManager.run} audit`;
  return readingJob(setting, 'audit', '', { name: 'Audit', run });
}

const ATTEST = lines(
  '# A private repository needs Enterprise Cloud for this: set the variable ORB_RELEASE_ATTEST to true there.',
  step({
    name: 'Attest build provenance',
    if: lines(
      "!cancelled() && steps.publish.outputs.checksums != '' &&",
      "(vars.ORB_RELEASE_ATTEST == 'true' || (!github.event.repository.private && github.server_url == 'https://github.com'))",
    ),
    uses: ACTIONS.attest,
    with: ['subject-checksums: ${{ steps.publish.outputs.checksums }}'],
  }),
);

interface Publishing {
  readonly id: string;
  readonly if: string;
  readonly downloads?: string;
  readonly name: string;
  readonly env: readonly string[];
  readonly command: string;
}

function publishingJob(setting: Setting, job: Publishing): string {
  const { permissions, signIn, env } = accessFor(setting, 'write');
  return section(
    `${job.id}:`,
    'needs: [plan, build]',
    `if: \${{ !cancelled() && ${job.if} }}`,
    RUNNER,
    section('permissions:', ...permissions),
    section('outputs:', 'tags: ${{ steps.publish.outputs.tags }}'),
    section(
      'steps:',
      APP_STEP,
      checkOut(setting, `token: ${APP_TOKEN}`),
      install(setting, 'installOnly'),
      job.downloads,
      step({
        uses: ACTIONS.download,
        if: "needs.plan.outputs.any == 'true'",
        with: [
          'pattern: build-*',
          'merge-multiple: true',
          `path: ${pathOf(setting, FILES_FOLDER)}`,
        ],
      }),
      signIn,
      step({
        name: job.name,
        id: 'publish',
        env: [
          ...env,
          'GIT_COMMITTER_NAME: github-actions[bot]',
          'GIT_COMMITTER_EMAIL: 41898282+github-actions[bot]@users.noreply.github.com',
          ...job.env,
        ],
        run: `${setting.packageManager.run} ${job.command}`,
      }),
      ATTEST,
    ),
  );
}

export function releaseJob(setting: Setting): string {
  return lines(
    '# One job tags and publishes, because a tag pushed with GITHUB_TOKEN starts no workflow. It runs',
    '# after a failed build, for the other components, and on an empty plan, to finish interrupted releases.',
    publishingJob(setting, {
      id: 'release',
      if: "needs.plan.result == 'success'",
      downloads: downloadPlan(setting),
      name: 'Tag and publish',
      env: [],
      command: `release --plan=${PLAN_FILE} --artifacts=${FILES_FOLDER}`,
    }),
  );
}

export function publishJob(setting: Setting): string {
  return lines(
    '# It runs without a build too: the files may be waiting in a draft, which only this job can see.',
    publishingJob(setting, {
      id: 'publish',
      if: "needs.plan.result == 'success' && needs.build.result != 'failure'",
      name: 'Publish',
      env: [`BUILT: \${{ needs.plan.outputs.any == 'true' && '${FILES_FOLDER}' || '' }}`],
      command: 'publish ${BUILT:+--artifacts="$BUILT"}',
    }),
  );
}
