import { type Setting, secretsOf } from '../setting';
import { section } from '../text';

/** The variables that the user sets for the destinations. */
export function destinationVariables(setting: Setting): string[] {
  const token = setting.needs.some(({ jobToken }) => jobToken) ? ['GITHUB_TOKEN'] : [];
  return [...token, ...secretsOf(setting)];
}

/** The token stays in the environment: git's configuration only names it. */
export const USE_TOKEN = `if [ -n "$ORB_RELEASE_TOKEN" ]; then
  git remote set-url "$ORB_REMOTE" "\${CI_PROJECT_URL%%://*}://orb-release@\${CI_PROJECT_URL#*://}.git"
  git config --add "credential.$CI_PROJECT_URL.git.helper" ''
  git config --add "credential.$CI_PROJECT_URL.git.helper" '!f() { echo "password=$ORB_RELEASE_TOKEN"; }; f'
else
  echo "ORB_RELEASE_TOKEN is not set for this ref. The job's own token can push only if the project allows it."
fi`;

/** GitLab gives a variable to every job, unless it is limited to an environment. */
export function dropCredentials(setting: Setting): string {
  return `for name in ${['ORB_RELEASE_TOKEN', ...destinationVariables(setting)].join(' ')}; do
  [ -z "\${!name}" ] || echo "warning: $name reaches this job. Limit it to the environment orb-release." >&2
  unset "$name"
done`;
}

export interface Access {
  /** The job's keys. */
  readonly keys: string;
  readonly signIn: string | undefined;
}

const ASSUME_ROLE = `if [ -n "$AWS_ROLE_ARN" ]; then
  export AWS_WEB_IDENTITY_TOKEN_FILE=$(mktemp)
  printf %s "$ORB_AWS_IDENTITY" > "$AWS_WEB_IDENTITY_TOKEN_FILE"
fi`;

/** `prepare` hands a job its environment's variables, and records no deployment. */
export function accessFor({ needs }: Setting, right: 'read' | 'write'): Access {
  const name = right === 'write' ? 'orb-release' : 'orb-release-read';
  const environment = section('environment:', `name: ${name}`, 'action: prepare');
  if (!needs.some(({ awsRole }) => awsRole)) return { keys: environment, signIn: undefined };
  const identity = section('id_tokens:', section('ORB_AWS_IDENTITY:', 'aud: sts.amazonaws.com'));
  return { keys: `${environment}\n${identity}`, signIn: ASSUME_ROLE };
}
