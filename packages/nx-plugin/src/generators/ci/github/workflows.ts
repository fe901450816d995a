import { BY_HAND } from '../scripts';
import type { Setting } from '../setting';
import { lines, quoted, section } from '../text';
import { branchFilters } from '../branch-filters';
import { buildJob } from './build-job';
import { type Choice, auditJob, planJob, publishJob, releaseJob, tagCheckJob } from './jobs';

interface Workflow {
  readonly about: string;
  readonly name: string;
  readonly on: string;
  readonly concurrency?: string;
  readonly jobs: readonly string[];
}

/** Jobs get no permission that they do not ask for. */
function textOf({ folder }: Setting, { about, name, on, concurrency, jobs }: Workflow): string {
  const run = section('run:', 'shell: bash', folder && `working-directory: ${quoted(folder)}`);
  const parts = [
    lines(
      `# ${about}`,
      '# Written by `nx g nx-orb-release:ci`, and yours to edit.',
      `name: ${name}`,
    ),
    section('on:', on),
    'permissions: {}',
    section('defaults:', run),
    concurrency,
    section('jobs:', jobs.join('\n\n')),
  ];
  return `${parts.filter(Boolean).join('\n\n')}\n`;
}

function form(component: string, ...more: string[]): string {
  const inputs = section(
    'inputs:',
    component,
    ...more,
    section('release-as:', 'description: A version to use, such as 1.2.3', 'type: string'),
    section('force:', 'description: Release it though it is unchanged', 'type: boolean'),
  );
  return section('workflow_dispatch:', inputs);
}

const TYPED = [
  'ORB_COMPONENT: ${{ inputs.component }}',
  'ORB_RELEASE_AS: ${{ inputs.release-as }}',
  "ORB_FORCE: ${{ inputs.force && 'true' || '' }}",
];

const STABLE: Choice = {
  env: TYPED,
  guard: BY_HAND.guard,
  flags: BY_HAND.versionFlags + BY_HAND.component,
};

/** An empty component or channel is passed on, and refused. */
const PRERELEASE: Choice = {
  env: [...TYPED, 'ORB_CHANNEL: ${{ inputs.channel }}'],
  flags: `${BY_HAND.versionFlags} --prerelease="$ORB_CHANNEL" -- "$ORB_COMPONENT"`,
};

function turns(group: string, rule: string): string {
  return section('concurrency:', `group: ${group}`, rule);
}

const BY_REF = 'orb-release-${{ github.ref }}';

const WORKFLOWS: Readonly<Record<string, (setting: Setting) => Workflow>> = {
  'orb-release-pull-request.yml': (setting) => ({
    about: 'Shows what merging would release, and builds it without LTO.',
    name: 'Release plan',
    on: lines('pull_request:', 'merge_group:'),
    concurrency: turns(BY_REF, 'cancel-in-progress: true'),
    jobs: [planJob(setting), buildJob(setting, 'trial')],
  }),
  'orb-release.yml': (setting) => ({
    about: 'Releases the components whose inputs changed.',
    name: 'Release',
    on: lines(
      section('push:', `branches: [${branchFilters(setting.branches).map(quoted).join(', ')}]`),
      form(section('component:', 'description: One component, or none for all', 'type: string')),
    ),
    concurrency: lines(
      '# One run at a time. A queued run may give way to a newer one, whose plan covers its changes too.',
      '# A run for one component covers no others, so it has a queue of its own.',
      turns(`${BY_REF}-\${{ inputs.component }}`, 'cancel-in-progress: false'),
    ),
    jobs: [planJob(setting, STABLE), buildJob(setting, 'plan'), releaseJob(setting)],
  }),
  'orb-release-prerelease.yml': (setting) => ({
    about: 'Cuts a prerelease of one component from any branch.',
    name: 'Prerelease',
    on: form(
      section(
        'component:',
        'description: The component to release',
        'type: string',
        'required: true',
      ),
      section(
        'channel:',
        'description: The prerelease channel',
        'type: string',
        'default: beta',
        'required: true',
      ),
    ),
    concurrency: lines(
      "# Runs take turns at the channel's counter. Each may be of another branch, so none gives way.",
      turns('orb-prerelease-${{ inputs.component }}-${{ inputs.channel }}', 'queue: max'),
    ),
    jobs: [planJob(setting, PRERELEASE), buildJob(setting, 'plan'), releaseJob(setting)],
  }),
  'orb-release-tag.yml': (setting) => ({
    about: 'Builds and publishes a release tag that a person pushed.',
    name: 'Publish tag',
    on: section('push:', "tags: ['*/v*', '@*/*/v*']"),
    concurrency: turns(BY_REF, 'cancel-in-progress: false'),
    jobs: [tagCheckJob(setting), buildJob(setting, 'tag'), publishJob(setting)],
  }),
  'orb-release-audit.yml': (setting) => ({
    about: 'Fails if a release tag was moved, deleted or left unpublished.',
    name: 'Release audit',
    on: lines(
      '# In a public repository, GitHub turns this off after 60 days without activity.',
      section('schedule:', "- cron: '23 4 * * *'"),
      'workflow_dispatch:',
    ),
    jobs: [auditJob(setting)],
  }),
};

export const FOLDER = '.github/workflows';
export const PATHS = Object.keys(WORKFLOWS).map((name) => `${FOLDER}/${name}`);

/** Each workflow's text, by its path. */
export function workflows(setting: Setting): Record<string, string> {
  return Object.fromEntries(
    Object.entries(WORKFLOWS).map(([name, workflow]) => [
      `${FOLDER}/${name}`,
      textOf(setting, workflow(setting)),
    ]),
  );
}
