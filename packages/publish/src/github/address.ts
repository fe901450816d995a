import { type Environment, ReleaseError } from '@orb/core';

export interface GitHubAddress {
  readonly type: 'github';
  readonly repository: string;
  readonly apiUrl: string;
}

export interface GitHubHints {
  readonly repository?: string | undefined;
  readonly apiUrl?: string | undefined;
  readonly remoteUrl: string | undefined;
  readonly env: Environment;
}

export const PUBLIC_API = 'https://api.github.com';
const REPOSITORY = /^(?!\.+\/)[\w.-]+\/(?!\.+$)[\w.-]+$/;

/** The host's web origin and the repository, if the remote is on another machine. */
function parseRemote(remoteUrl: string): { origin: URL; repository: string } | undefined {
  const scpLike = /^(?:[^@/]+@)?([^:/\\]{2,}):(?!\/\/)\/?(.+)$/.exec(remoteUrl);
  const text = scpLike ? `ssh://${scpLike[1]}/${scpLike[2]}` : remoteUrl;
  if (!URL.canParse(text)) return undefined;
  const url = new URL(text);
  const repository = url.pathname.replace(/^\/|(\.git)?\/?$/g, '');
  if (url.hostname === '' || url.protocol === 'file:') return undefined;
  // The port of an ssh or git URL says nothing about the API's.
  const origin = /^https?:$/.test(url.protocol) ? url.origin : `https://${url.hostname}`;
  if (!REPOSITORY.test(repository) || !URL.canParse(origin)) return undefined;
  return { origin: new URL(origin), repository };
}

function apiUrlOf({ hostname, origin }: URL): string | undefined {
  if (/^((www|ssh)\.)?github\.com$/.test(hostname)) return PUBLIC_API;
  if (hostname.endsWith('.ghe.com')) return `https://api.${hostname}`;
  // These are known not to be GitHub, and must not be handed its token.
  if (/(^|\.)(gitlab\.com|bitbucket\.org|codeberg\.org|azure\.com)$/.test(hostname)) return;
  return `${origin}/api/v3`;
}

function badAddress(cause: string): ReleaseError {
  return new ReleaseError(
    'github-address',
    cause,
    'Set `repository` ("owner/name") on the github destination, and `apiUrl` unless it is on github.com.',
  );
}

/** Checks an address from any source, and spells it in one way. */
export function checkGitHubAddress(repository: string, apiUrl: string): GitHubAddress {
  // Neither value is echoed: a URL put here by mistake may hold a password.
  if (!REPOSITORY.test(repository)) throw badAddress('The GitHub repository is not "owner/name".');
  const url = URL.canParse(apiUrl) ? new URL(apiUrl) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password || url.search) {
    throw badAddress('The GitHub API URL is not an http(s) URL without credentials or a query.');
  }
  return { type: 'github', repository, apiUrl: url.origin + url.pathname.replace(/\/$/, '') };
}

/** Options come first, then the remote, then the variables that GitHub Actions sets. */
export function githubAddress(hints: GitHubHints): GitHubAddress {
  const remote = parseRemote(hints.remoteUrl?.trim() ?? '');
  const repository = hints.repository ?? remote?.repository ?? hints.env.GITHUB_REPOSITORY;
  if (!repository) {
    throw badAddress('The remote names no GitHub repository, and GITHUB_REPOSITORY is not set.');
  }
  const stated = hints.env.GITHUB_API_URL || undefined;
  const derived = remote && apiUrlOf(remote.origin);
  // An unknown host may be a mirror or an ssh alias, so a stated URL beats the guess made from it.
  const guessed = derived?.endsWith('/api/v3') === true;
  const apiUrl = hints.apiUrl ?? (guessed ? (stated ?? derived) : (derived ?? stated));
  if (remote && apiUrl === undefined && hints.repository === undefined) {
    throw badAddress(`The remote is on ${remote.origin.hostname}, which is not GitHub.`);
  }
  return checkGitHubAddress(repository, apiUrl ?? PUBLIC_API);
}

export function describeAddress(address: GitHubAddress): string {
  const host = address.apiUrl.replace(/^https?:\/\/(api\.)?|\/.*$/g, '');
  return `${host}/${address.repository}`;
}
