import { ACTIONS } from '../pins';
import { type Setting, secretsOf } from '../setting';
import { quoted } from '../text';
import { step } from './steps';

/** What a job is given to reach the remote and the destinations. */
export interface Access {
  readonly permissions: readonly string[];
  /** Steps that come just before the command. */
  readonly signIn: string;
  readonly env: readonly string[];
}

export const APP_TOKEN = '${{ steps.app.outputs.token || github.token }}';

export const APP_STEP = step({
  name: "Take a GitHub App's token, if one is set up",
  id: 'app',
  if: "vars.ORB_RELEASE_APP_CLIENT_ID != ''",
  uses: ACTIONS.appToken,
  with: [
    'client-id: ${{ vars.ORB_RELEASE_APP_CLIENT_ID }}',
    'private-key: ${{ secrets.ORB_RELEASE_APP_KEY }}',
    'permission-contents: write',
    'permission-workflows: write',
  ],
});

function roleStep(role: string, region: string | undefined): string {
  return step({
    name: 'Assume the AWS role, if one is set',
    if: role,
    uses: ACTIONS.awsRole,
    with: [
      `role-to-assume: \${{ ${role} }}`,
      `aws-region: ${region ? quoted(region) : "${{ vars.AWS_REGION || 'us-east-1' }}"}`,
    ],
  });
}

/** A job that only reads prefers the secret or variable whose name starts with `READ_`. */
export function accessFor(setting: Setting, right: 'read' | 'write'): Access {
  const named = (context: string, name: string): string =>
    (right === 'read' ? `${context}.READ_${name} || ` : '') + `${context}.${name}`;
  const role = setting.needs.find(({ awsRole }) => awsRole)?.awsRole;
  const packages = setting.needs.some(({ jobToken }) => jobToken === 'packages');
  // GitHub's registry takes the job's token, and not an App's.
  const token = right === 'write' && !packages ? APP_TOKEN : '${{ github.token }}';
  const uses = [right === 'write' && 'provenance', role && 'the AWS role'].filter(Boolean);
  return {
    permissions: [
      right === 'write' ? 'contents: write # tags and releases' : 'contents: read',
      ...(packages ? [`packages: ${right}`] : []),
      ...(uses.length > 0 ? [`id-token: write # ${uses.join(' and ')}`] : []),
      ...(right === 'write' ? ['attestations: write # provenance'] : []),
    ],
    signIn: role ? roleStep(named('vars', 'AWS_ROLE_ARN'), role.region) : '',
    env: [
      `GITHUB_TOKEN: ${token}`,
      // An unset secret is empty, and must not hide what the role's step has set.
      ...secretsOf(setting).map(
        (name) => `${name}: \${{ ${role ? `env.${name} || ` : ''}${named('secrets', name)} }}`,
      ),
      ...(role && !role.region ? ['AWS_REGION: ${{ env.AWS_REGION || vars.AWS_REGION }}'] : []),
    ],
  };
}
