import { execFile } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { type Environment, ReleaseError, hasCode, oneLine } from '@orb/core';
import * as v from 'valibot';

export interface Login {
  /** `<token>` where the password is an identity token, as Docker has it. */
  readonly username: string;
  readonly password: string;
}

export const IDENTITY_TOKEN = '<token>';
const DOCKER_HUB = 'https://index.docker.io/v1/';

const text = v.nullish(v.string(), '');
const configSchema = v.object({
  auths: v.nullish(
    v.record(
      v.string(),
      v.object({ auth: text, username: text, password: text, identitytoken: text }),
    ),
    {},
  ),
  credHelpers: v.nullish(v.record(v.string(), v.string()), {}),
  credsStore: text,
});
const helperReplySchema = v.object({ Username: v.string(), Secret: v.string() });

/** A parser's own message would quote the text, and with it the secrets. */
function parseSecretly<T>(schema: v.GenericSchema<unknown, T>, json: string, source: string): T {
  try {
    return v.parse(schema, JSON.parse(json));
  } catch {
    const cause = `${source} is not the JSON that Docker writes.`;
    throw new ReleaseError('oci-credentials', cause, 'Correct it, or run `docker login` again.');
  }
}

/** Docker files a login under a host or a URL, and Docker Hub's under a name of its own. */
function serverOf(key: string): string {
  const host = key.replace(/^https?:\/\/|\/.*$/g, '');
  return /^(index\.|registry-1\.)?docker\.io$/.test(host) ? DOCKER_HUB : host;
}

async function askHelper(
  name: string,
  server: string,
  env: Environment,
): Promise<Login | undefined> {
  const program = `docker-credential-${name}`;
  const asking = promisify(execFile)(program, ['get'], { env, timeout: 120_000 });
  asking.child.stdin?.on('error', () => undefined).end(server);
  const reply = await asking.catch((error: Error & { stdout?: string }) => {
    if (/credentials not found/i.test(error.stdout ?? '')) return undefined;
    throw new ReleaseError(
      'oci-credentials',
      `${oneLine(program)}, which Docker's configuration names, ${hasCode(error, 'ENOENT') ? 'is not installed' : 'failed'}.`,
      `Try \`echo ${server} | ${oneLine(program)} get\`, or take it out of the configuration.`,
    );
  });
  if (!reply) return undefined;
  const { Username, Secret } = parseSecretly(helperReplySchema, reply.stdout, `${program}'s reply`);
  return Secret ? { username: Username, password: Secret } : undefined;
}

async function fromConfig(
  { auths, credHelpers, credsStore }: v.InferOutput<typeof configSchema>,
  host: string,
  env: Environment,
  trusted: boolean,
): Promise<Login | undefined> {
  const server = serverOf(host);
  const filed = <T>(entries: Record<string, T>): T | undefined =>
    Object.entries(entries).find(([key]) => serverOf(key) === server)?.[1];
  const entry = filed(auths);
  // A store may answer for any host. `docker login` leaves an entry for those that the user named.
  const helper = filed(credHelpers) ?? (trusted || entry ? credsStore : '');
  const login = helper ? await askHelper(helper, server, env) : undefined;
  if (login || !entry) return login;
  if (entry.identitytoken) return { username: IDENTITY_TOKEN, password: entry.identitytoken };
  const [, username = entry.username, password = entry.password] =
    /^([^:]*):(.*)$/.exec(Buffer.from(entry.auth, 'base64').toString().trimEnd()) ?? [];
  return password ? { username, password } : undefined;
}

/** The token of a CI job, if `host` is the registry of the service that issued it. */
function fromPipeline(host: string, env: Environment): Login | undefined {
  const gitlab = env.CI_REGISTRY_PASSWORD || env.CI_JOB_TOKEN;
  if (gitlab && host === env.CI_REGISTRY) {
    return { username: env.CI_REGISTRY_USER || 'gitlab-ci-token', password: gitlab };
  }
  const github = env.GITHUB_TOKEN?.trim() || env.GH_TOKEN?.trim();
  const server = serverOf(env.GITHUB_SERVER_URL || 'github.com');
  if (github && host === (server === 'github.com' ? 'ghcr.io' : `containers.${server}`)) {
    return { username: env.GITHUB_ACTOR || 'token', password: github };
  }
  return undefined;
}

/** From DOCKER_AUTH_CONFIG, Docker's configuration file or the CI job, in that order. */
export async function findLogin(
  host: string,
  env: Environment,
  trusted: boolean,
): Promise<Login | undefined> {
  const path = join(env.DOCKER_CONFIG || join(env.HOME || homedir(), '.docker'), 'config.json');
  const file = await readFile(path, 'utf8').catch((error: unknown) => {
    if (!hasCode(error, 'ENOENT', 'ENOTDIR')) throw error;
    return undefined;
  });
  const sources = { DOCKER_AUTH_CONFIG: env.DOCKER_AUTH_CONFIG, [path]: file };
  for (const [source, json] of Object.entries(sources)) {
    if (!json?.trim()) continue;
    const login = await fromConfig(parseSecretly(configSchema, json, source), host, env, trusted);
    if (login) return login;
  }
  return fromPipeline(host, env);
}
