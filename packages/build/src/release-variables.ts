import { git } from '@orb/git';
import type { BuildCheck } from './build-request';

/** The commit's time in seconds: what `SOURCE_DATE_EPOCH` has compilers write for "now". */
export async function commitTime({ repositoryRoot, commit }: BuildCheck): Promise<string> {
  const query = ['rev-list', '--timestamp', '--max-count=1', commit, '--'];
  return (await git(repositoryRoot, query)).replace(/ .*/s, '');
}

/** What every kind of build is told about the release. */
export function releaseVariables(request: BuildCheck): Record<string, string> {
  const { component } = request;
  const profile = component.kind === 'cargo' ? component.profile : component.options.profile;
  return {
    ORB_RELEASE_COMPONENT: component.name,
    ORB_RELEASE_VERSION: request.version,
    ORB_RELEASE_TAG: request.tag,
    ORB_RELEASE_COMMIT: request.commit,
    ORB_RELEASE_PROFILE: profile ?? 'release',
    ORB_RELEASE_TARGETS: (component.options.targets ?? []).join(' '),
    ORB_RELEASE_OPTIMISE: String(request.optimise),
  };
}
