/** The environment variables whose values are never shown. */
export const TOKEN_VARIABLES = [
  'GITHUB_TOKEN',
  'GH_TOKEN',
  'GH_ENTERPRISE_TOKEN',
  'GITHUB_ENTERPRISE_TOKEN',
  'AWS_SECRET_ACCESS_KEY',
  'AWS_SESSION_TOKEN',
  'AWS_CONTAINER_AUTHORIZATION_TOKEN',

  'CI_REGISTRY_PASSWORD',
  'CI_JOB_TOKEN',
  'DOCKER_AUTH_CONFIG',
];

/** Removes the given secrets, and the credentials of any URL, from text about to be shown. */
export function redact(text: string, secrets: readonly (string | undefined)[] = []): string {
  let safe = text.replace(/(:\/\/)[^\s/]{1,2048}@/g, '$1***@');
  for (const secret of secrets) if (secret) safe = safe.replaceAll(secret, '***');
  return safe;
}
