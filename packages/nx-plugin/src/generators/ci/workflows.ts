import { branchFilters } from './branch-filters';
import { auditJob, buildJob, planJob, publishJob, releaseJob, tagCheckJob } from './jobs';
import { type Setting, preamble, quoted } from './steps';

function workflow(head: string, concurrency: string, jobs: readonly string[]): string {
  return `${head}\n${concurrency && `${concurrency}\n\n`}jobs:\n${jobs.join('\n\n')}\n`;
}

const BY_HAND = `  workflow_dispatch:
    inputs:
      component:
        description: The component to release
        type: string
        required: true
      channel:
        description: The prerelease channel
        type: string
        default: beta
        required: true`;

const CHOICE = {
  env: `
        env:
          COMPONENT: \${{ inputs.component }}
          CHANNEL: \${{ inputs.channel }}`,
  flags: ' --prerelease="$CHANNEL" -- "$COMPONENT"',
};

/** Each workflow's text, by its file's name. */
export function workflows(setting: Setting): Record<string, string> {
  const branches = `[${branchFilters(setting.branches).map(quoted).join(', ')}]`;
  const [plan, build, release] = [planJob(setting), buildJob(setting, 'plan'), releaseJob(setting)];
  return {
    'orb-release-pull-request.yml': workflow(
      preamble(
        setting,
        'Shows what merging would release, and builds it without LTO.',
        'Release plan',
        '  pull_request:',
      ),
      'concurrency:\n  group: orb-release-${{ github.ref }}\n  cancel-in-progress: true',
      [plan, build],
    ),
    'orb-release.yml': workflow(
      preamble(
        setting,
        'Releases the components whose inputs changed.',
        'Release',
        `  push:\n    branches: ${branches}`,
      ),
      '# One run at a time. A queued run may give way to a newer one, whose plan covers its changes too.\n' +
        'concurrency:\n  group: orb-release-${{ github.ref }}\n  cancel-in-progress: false',
      [plan, build, release],
    ),
    'orb-release-prerelease.yml': workflow(
      preamble(
        setting,
        'Cuts a prerelease of one component from any branch.',
        'Prerelease',
        BY_HAND,
      ),
      "# Runs take turns at the channel's counter. Each may be of another branch, so none gives way.\n" +
        'concurrency:\n  group: orb-prerelease-${{ inputs.component }}-${{ inputs.channel }}\n  queue: max',
      [planJob(setting, CHOICE), build, release],
    ),
    'orb-release-tag.yml': workflow(
      preamble(
        setting,
        'Builds and publishes a release tag that a person pushed.',
        'Publish tag',
        "  push:\n    tags: ['*/v*', '@*/*/v*']",
      ),
      'concurrency:\n  group: orb-release-${{ github.ref }}\n  cancel-in-progress: false',
      [tagCheckJob(setting), buildJob(setting, 'tag'), publishJob(setting)],
    ),
    'orb-release-audit.yml': workflow(
      preamble(
        setting,
        'Fails if a release tag was moved, deleted or left unpublished.',
        'Release audit',
        "  schedule:\n    - cron: '23 4 * * *'\n  workflow_dispatch:",
      ),
      '',
      [auditJob(setting)],
    ),
  };
}
