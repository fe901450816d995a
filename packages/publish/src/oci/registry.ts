import { ReleaseError, oneLine, redact } from '@orb/core';
import * as v from 'valibot';
import type { DestinationOptions } from '../destination';
import { isLoopback } from '../network/proxy';
import { Retries, Transient } from '../network/retries';
import type { RepositoryParts } from './address';
import { IDENTITY_TOKEN, type Login, findLogin } from './credentials';
import { type Outgoing, type Reply, Transport, badReply, bodyOf } from './transport';

export interface Request extends Outgoing {
  readonly repository: string;
  /** For people, as in "cannot …". */
  readonly action: string;
  /** The refusals that are answers, and no failures. */
  readonly tolerate?: readonly number[];
}

const token = v.optional(v.pipe(v.string(), v.regex(/^[!-~]*$/)));
const tokenSchema = v.object({ token, access_token: token });
const errorsSchema = v.object({
  errors: v.array(v.object({ code: v.string(), message: v.optional(v.string(), '') })),
});

export function parseJson<T>(schema: v.GenericSchema<unknown, T>, bytes: Buffer): T | undefined {
  try {
    return v.parse(schema, JSON.parse(bytes.toString()));
  } catch {
    return undefined;
  }
}

/** One registry: who it is asked as, and what its refusals mean. */
export class Registry {
  readonly host: string;
  readonly url: URL;
  readonly retries: Retries;
  readonly transport: Transport;
  #login: Promise<Login | undefined> | undefined;
  /** By repository and kind of access, as tokens are granted. */
  readonly #authorizations = new Map<string, string>();
  readonly #secrets = new Set<string>();

  constructor(
    { host, https }: RepositoryParts,
    private readonly options: DestinationOptions,
  ) {
    this.host = host;
    const secure = `https://${host === 'docker.io' ? 'registry-1.docker.io' : host}`;
    if (!URL.canParse(secure)) throw badReply(`${host} is not the address of a host.`);
    this.url = new URL(https || !isLoopback(new URL(secure)) ? secure : `http://${host}`);
    this.retries = new Retries(host, options);
    this.transport = new Transport(this.url, options.env, this.retries.patience.stall);
  }

  /** One try, which logs in when the registry asks for that. */
  async send(request: Request): Promise<Reply> {
    const access = { GET: 'pull', HEAD: 'pull', DELETE: 'delete' }[request.method] ?? 'push';
    const key = `${request.repository} ${access}`;
    const send = (): Promise<Reply> =>
      this.transport.send(request, this.url, this.#authorizations.get(key));
    let reply = await send();
    if (reply.status === 401 && reply.url.origin === this.url.origin) {
      reply.message.resume();
      const authorization = await this.answer(reply, request);
      if (authorization) this.#authorizations.set(key, authorization);
      reply = await send();
    }
    if (reply.status < 300 || request.tolerate?.includes(reply.status)) return reply;
    throw await this.explain(reply, request);
  }

  /** The `Authorization` that a challenge asks for. */
  private async answer({ message, url }: Reply, request: Request): Promise<string | undefined> {
    const { env, sendToken = true } = this.options;
    const login = await (this.#login ??= findLogin(this.host, env, sendToken));
    const encoded = login && Buffer.from(`${login.username}:${login.password}`).toString('base64');
    if (login && encoded) this.#secrets.add(login.password).add(encoded);
    const basic = encoded && `Basic ${encoded}`;
    const challenge = message.headers['www-authenticate'] ?? '';
    if (!/(^|, *)Bearer /i.test(challenge)) return basic;

    const bearer = challenge.slice(challenge.search(/Bearer /i));
    const value = (name: string): string | undefined =>
      new RegExp(`\\b${name}="([^"]*)"`, 'i').exec(bearer)?.[1];
    const realm = this.transport.resolve(value('realm'), url);
    const rights = ['GET', 'HEAD'].includes(request.method) ? 'pull' : 'pull,push';
    const query = new URLSearchParams({ service: value('service') ?? this.host });
    const scopes = value('scope') ?? `repository:${request.repository}:${rights}`;
    for (const scope of scopes.split(' ')) query.append('scope', scope);
    const reply = await (login?.username === IDENTITY_TOKEN
      ? this.refresh(realm, query, login.password)
      : this.transport.send({ method: 'GET', url: withQuery(realm, query) }, realm, basic));
    // A token server refuses a right that it does not grant, much as the registry would.
    if (request.method === 'DELETE' && reply.status >= 400 && reply.status < 404) {
      return void reply.message.resume();
    }
    if (reply.status >= 300) throw await this.explain(reply, request);
    const granted = parseJson(tokenSchema, await bodyOf(reply));
    const token = granted?.token || granted?.access_token;
    if (!token) throw badReply(`The token server ${realm.host} gave no token.`);
    this.#secrets.add(token);
    return `Bearer ${token}`;
  }

  private refresh(realm: URL, query: URLSearchParams, refresh_token: string): Promise<Reply> {
    const grant = { grant_type: 'refresh_token', client_id: 'nx-orb-release', refresh_token };
    const form = Buffer.from(`${query.toString()}&${new URLSearchParams(grant).toString()}`);
    const headers = {
      'content-type': 'application/x-www-form-urlencoded',
      'content-length': `${form.length}`,
    };
    const outgoing = { method: 'POST', url: realm, headers, body: () => [form] };
    return this.transport.send(outgoing, realm, undefined);
  }

  private async explain(reply: Reply, { action, repository }: Request): Promise<ReleaseError> {
    const { status, message } = reply;
    const [error] = parseJson(errorsSchema, await bodyOf(reply))?.errors ?? [];
    const said = redact(`${status} ${error?.code ?? ''} ${error?.message ?? ''}`, [
      ...this.#secrets,
    ]);
    const cause = `Cannot ${action} ${this.host}/${repository} (${oneLine(said)}).`;
    // An upload that the registry has forgotten or received damaged is begun anew.
    const lost = /^(BLOB_UPLOAD_(UNKNOWN|INVALID)|DIGEST_INVALID|SIZE_INVALID)$/;
    if (status >= 500 || status === 429 || status === 408 || lost.test(error?.code ?? '')) {
      return new Transient(cause, Number(message.headers['retry-after']) * 1000 || 0);
    }
    if (error?.code === 'NAME_UNKNOWN') {
      const remedy = 'Create that repository in the registry, or correct `repository`.';
      return new ReleaseError('oci-repository', cause, remedy);
    }
    if (status !== 401 && status !== 403) return badReply(cause);
    const login = `Run \`docker login ${this.host}\`, or set DOCKER_AUTH_CONFIG. For ghcr.io, GITHUB_TOKEN will do.`;
    if (!(await this.#login)) {
      return new ReleaseError('oci-credentials', `${cause} No credentials were found.`, login);
    }
    const remedy = `Check that the credentials are current and may ${action} it. In GitHub Actions that takes the permission "packages: write".`;
    return new ReleaseError('oci-denied', cause, remedy);
  }
}

export function withQuery(url: URL, query: URLSearchParams): URL {
  const result = new URL(url);
  // What is there already may be signed, so it is not encoded anew.
  result.search += (url.search ? '&' : '') + query.toString();
  return result;
}
