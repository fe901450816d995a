import { about, oneLine, textOption } from '@orb/core';
import * as v from 'valibot';
import type { DestinationKind } from '../kind';
import { type GitHubAddress, PUBLIC_API, describeAddress, githubAddress } from './address';

const REPOSITORY = /^[\w.-]+\/[\w.-]+$/;
const URL_WITHOUT_CREDENTIALS = /^https?:\/\/[^\s@]+$/;

const options = v.strictObject({
  type: v.literal('github'),
  repository: v.optional(
    about(
      'owner/name. By default that of the remote.',
      v.pipe(textOption, v.regex(REPOSITORY, 'must be "owner/name"')),
    ),
  ),
  apiUrl: v.optional(
    about(
      "The REST API's root. By default that of the remote's host.",
      v.pipe(textOption, v.regex(URL_WITHOUT_CREDENTIALS, 'must be a URL without credentials')),
    ),
  ),
});

const address = v.object({
  type: v.literal('github'),
  repository: v.pipe(v.string(), v.regex(REPOSITORY)),
  apiUrl: v.pipe(v.string(), v.regex(URL_WITHOUT_CREDENTIALS)),
});

export const github = {
  options,
  address,
  locate(given, surroundings) {
    const address = githubAddress({ ...given, ...surroundings });
    return {
      address,
      label: describeAddress(address),
      // Octokit and undici are slow to load, and most commands never need them.
      open: async (options) =>
        new (await import('./github-destination')).GitHubDestination(address, options),
    };
  },
  trust({ apiUrl }, configured, env) {
    const named = [PUBLIC_API, env.GITHUB_API_URL, ...configured.map((own) => own.apiUrl)];
    if (named.some((url) => url?.replace(/\/$/, '') === apiUrl)) return { sendToken: true };
    const warning = `${oneLine(apiUrl)} gets no token, since only the lock file names it. Set GITHUB_API_URL to it if it needs one.`;
    return { sendToken: false, warning: (env.GITHUB_TOKEN ?? env.GH_TOKEN) ? warning : undefined };
  },
  pipeline: () => ({ jobToken: 'contents' }),
} satisfies DestinationKind<v.InferOutput<typeof options>, GitHubAddress>;
