import { branchPattern } from '../branch-filters';
import type { Setting } from '../setting';
import { quoted } from '../text';

export const TRIGGERS_FILE = '.gitlab/orb-release.yml';
export const JOBS_FILE = '.gitlab/orb-release-jobs.yml';

/**
 * What the user's pipeline includes. The jobs run in a child pipeline, because a resource group then
 * holds from the plan to the release, and because none of the user's defaults reaches them there.
 */
export function triggers({ branches }: Setting, stage: string): string {
  return `# Says when the jobs of ${JOBS_FILE} run.
# Written by \`nx g nx-orb-release:ci\`, and yours to edit.

.orb-release:
  stage: ${quoted(stage)}
  inherit:
    default: false
    variables: false
  trigger:
    include:
      - local: ${JOBS_FILE}
    strategy: depend
    forward:
      pipeline_variables: true

# Shows what merging would release, and builds it without LTO.
orb-release-plan:
  extends: .orb-release
  needs: []
  variables:
    ORB_PIPELINE: trial
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"

# Releases the components whose inputs changed, once the earlier stages have passed. One at a time.
# A run by hand may set ORB_COMPONENT, and with it ORB_RELEASE_AS, ORB_FORCE and ORB_CHANNEL.
orb-release:
  extends: .orb-release
  resource_group: orb-release
  variables:
    ORB_PIPELINE: release
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule" || $CI_PIPELINE_SOURCE == "merge_request_event"
      when: never
    - if: ${quoted(`$CI_COMMIT_BRANCH =~ ${branchPattern(branches)}`)}
    - if: $CI_COMMIT_BRANCH && $ORB_CHANNEL

# Builds and publishes a release tag that a person pushed.
orb-release-tag:
  extends: .orb-release
  resource_group: orb-release
  variables:
    ORB_PIPELINE: tag
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule" || $CI_COMMIT_TAG_MESSAGE =~ /orb-release-format/
      when: never
    - if: $CI_COMMIT_TAG =~ /^(@[^\\/]+\\/[^\\/]+|[^\\/]+)\\/v[0-9]/

# Fails if a release tag was moved, deleted or left unpublished.
orb-release-audit:
  extends: .orb-release
  needs: []
  variables:
    ORB_PIPELINE: audit
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule"
`;
}
