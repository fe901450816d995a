import type { Provider, RepositoryFiles, Setting } from '../setting';
import { destinationVariables } from './credentials';
import { foldersInCheckout, jobs } from './jobs';
import { ROOT_FILE, hasKey, lastStage, withInclude } from './root-file';
import { JOBS_FILE, TRIGGERS_FILE, triggers } from './triggers';

function rootText(repository: RepositoryFiles): string {
  return repository.read(ROOT_FILE) ?? '';
}

function destinationAdvice(setting: Setting): string[] {
  const { needs } = setting;
  const advice: string[] = [];
  if (needs.every(({ folder }) => folder !== undefined)) {
    const fate =
      foldersInCheckout(setting).length > 0
        ? "files are kept only as the release job's artifacts, where verify and download cannot see them"
        : 'make sure that yours outlives the runner';
    advice.push(
      `No destination is a server: ${fate}. For the project's own registry, add { "type": "oci", "repository": "<its address>" } and run this again with --overwrite.`,
    );
  }
  const role = needs.some(({ awsRole }) => awsRole) ? ['AWS_ROLE_ARN'] : [];
  const variables = [...role, ...destinationVariables(setting)].join(', ');
  if (variables) {
    advice.push(
      `Set those of ${variables} that you use for the environment orb-release, and ones that only read for orb-release-read.`,
    );
  }
  return advice;
}

/** What the user's own pipeline may do to ours, and ours to it. */
function pipelineWarnings(text: string): string[] {
  if (hasKey(text, 'workflow', 'rules')) {
    return [
      `The workflow rules of ${ROOT_FILE} must let pipelines start for merge requests, release branches, tags and schedules.`,
    ];
  }
  if (!/^\s+script:/m.test(text) || text.includes('merge_request')) return [];
  return [
    'Merge requests now get a pipeline, and GitLab judges them by that one alone: add workflow rules, so that your own jobs run in it too.',
  ];
}

export const gitlab: Provider = {
  marks: [TRIGGERS_FILE, JOBS_FILE],
  files: (setting, repository) => ({
    [TRIGGERS_FILE]: triggers(setting, lastStage(rootText(repository))),
    [JOBS_FILE]: jobs(setting),
  }),
  edits(repository): Record<string, string> {
    const text = withInclude(rootText(repository), TRIGGERS_FILE);
    return text === rootText(repository) ? {} : { [ROOT_FILE]: text };
  },
  advice: (setting, repository) => [
    'Add a project access token with write_repository as the protected, masked variable ORB_RELEASE_TOKEN, for the environment orb-release.',
    'Add a pipeline schedule for the audit. To let releases cache, add any secret word as the protected, masked variable ORB_RELEASE_CACHE_KEY.',
    ...destinationAdvice(setting),
    ...pipelineWarnings(rootText(repository)),
  ],
};
