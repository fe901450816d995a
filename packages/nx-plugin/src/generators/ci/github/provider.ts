import { type Provider, type RepositoryFiles, type Setting, secretsOf } from '../setting';
import { FOLDER, PATHS, workflows } from './workflows';

/** These run as the default branch, and so can write its caches, whatever code they check out. */
const PRIVILEGED = /^[^#\n]*\b(pull_request_target|workflow_run|issue_comment)\b/m;

function cacheWarnings(repository: RepositoryFiles): string[] {
  return repository.list(FOLDER).flatMap((name) => {
    const text = repository.read(`${FOLDER}/${name}`) ?? '';
    const [, trigger] = PRIVILEGED.exec(text) ?? [];
    if (!trigger || !text.includes('actions/checkout')) return [];
    return `${name} runs on ${trigger}, and can write the caches that releases read. If it runs a pull request's code, remove the cache steps.`;
  });
}

function destinationAdvice(setting: Setting): string[] {
  const { needs } = setting;
  const secrets = secretsOf(setting).join(', ');
  const advice: string[] = [];
  if (needs.some(({ jobToken }) => jobToken === 'contents'))
    advice.push('Files go to GitHub Releases.');
  if (needs.every(({ folder }) => folder !== undefined))
    advice.push('No destination is GitHub: make sure that yours outlives the runner.');
  if (needs.some(({ awsRole }) => awsRole)) {
    const keys = secrets && ` Without a role, set the secrets ${secrets}.`;
    advice.push(`Set the variable AWS_ROLE_ARN to a role that trusts this repository.${keys}`);
  } else if (secrets) advice.push(`Set the secrets ${secrets}.`);
  return advice;
}

export const github: Provider = {
  marks: PATHS,
  // The usual default is a folder, and a runner's folders end with its job.
  defaultDestinations: [{ type: 'github' }],
  files: workflows,
  edits: () => ({}),
  advice: (setting, repository) => [...destinationAdvice(setting), ...cacheWarnings(repository)],
};
