import { randomBytes } from 'node:crypto';
import http, { type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import https from 'node:https';
import { serveDownload } from './asset-routes';
import { type Incoming, NOT_FOUND, type Reply, type Route, type Site, problem } from './exchange';
import { BAD_GATEWAY, type Fault, Faults } from './faults';
import { answerGraphQl } from './graphql';
import { HourlyLimits } from './hourly-limits';
import type { OpenApiCheck } from './openapi';
import { type Operation, findRoute } from './router';
import { RepositoryState, type Settings, contentOf } from './state';
import { listen, receive, send } from './wire';

export interface StandInOptions extends Partial<Settings> {
  /** A repository whose tags the API sees. */
  readonly gitDirectory?: string;
  readonly repository?: string;
  /** Holds every exchange against the OpenAPI description, and collects `violations`. */
  readonly validate?: boolean;
  readonly tls?: { readonly key: string; readonly cert: string };
}

export interface SeenRequest {
  readonly operation: Operation;
  readonly method: string;
  /** With its query, as it was sent. */
  readonly path: string;
  /** The name of an upload. */
  readonly asset: string | undefined;
  readonly authorization: string | undefined;
}

/**
 * Awaited before a request takes effect and again before its reply is sent. Returning `drop` closes
 * the connection there.
 */
export type RequestHook = (request: SeenRequest, phase: 'before' | 'after') => unknown;

let sharedCheck: OpenApiCheck | undefined;

/** One GitHub repository on loopback. It runs in this process: spawn its clients asynchronously. */
export class GitHubStandIn extends RepositoryState {
  readonly repository: string;
  readonly token = `stand-in-${randomBytes(12).toString('hex')}`;
  readonly requests: SeenRequest[] = [];
  readonly violations: string[] = [];
  readonly faults = new Faults();
  readonly limits = new HourlyLimits(this.settings);
  onRequest: RequestHook | undefined;
  private site: Site;
  private check: OpenApiCheck | undefined;
  private readonly servers: Server[] = [];

  private constructor(options: StandInOptions) {
    super(options, options.gitDirectory);
    this.repository = options.repository ?? 'acme/orb';
    this.site = { origin: '', storageOrigin: '', repository: this.repository };
  }

  static async start(options: StandInOptions = {}): Promise<GitHubStandIn> {
    const standIn = new GitHubStandIn(options);
    if (options.validate) {
      standIn.check = sharedCheck ??= new (await import('./openapi')).OpenApiCheck();
    }
    const origin = await standIn.open(options.tls, false);
    const storageOrigin = await standIn.open(options.tls, true);
    standIn.site = { ...standIn.site, origin, storageOrigin };
    return standIn;
  }

  get apiUrl(): string {
    return `${this.site.origin}/api/v3`;
  }

  get address(): { type: 'github'; repository: string; apiUrl: string } {
    return { type: 'github', repository: this.repository, apiUrl: this.apiUrl };
  }

  /** What GitHub Actions would set. */
  get env(): Record<'GITHUB_API_URL' | 'GITHUB_REPOSITORY' | 'GITHUB_TOKEN', string> {
    const { apiUrl, repository, token } = this;
    return { GITHUB_API_URL: apiUrl, GITHUB_REPOSITORY: repository, GITHUB_TOKEN: token };
  }

  count(operation: Operation): number {
    return this.requests.filter((request) => request.operation === operation).length;
  }

  async close(): Promise<void> {
    for (const server of this.servers) {
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      await closed;
    }
  }

  private async open(tls: StandInOptions['tls'], isStorage: boolean): Promise<string> {
    const server = tls ? https.createServer(tls) : http.createServer();
    // Tests block this thread for seconds, which would close an idle socket under a client's feet.
    server.keepAliveTimeout = 0;
    server.on('request', (request: IncomingMessage, response: ServerResponse) => {
      this.serve(request, response, isStorage).catch((error: unknown) => {
        this.violations.push(`${request.method} ${request.url} threw ${String(error)}`);
        send(response, problem(500, String(error)));
      });
    });
    this.servers.push(server);
    return `${tls ? 'https' : 'http'}://127.0.0.1:${await listen(server)}`;
  }

  private async serve(
    request: IncomingMessage,
    response: ServerResponse,
    isStorage: boolean,
  ): Promise<void> {
    const { method = 'GET', url: path = '/', headers } = request;
    const url = new URL(path, this.site.origin);
    const match = isStorage ? undefined : findRoute(this.repository, method, url.pathname);
    const other = url.pathname === '/api/graphql' ? 'graphql' : 'unknown';
    const operation = match?.operation ?? (isStorage ? 'download' : other);
    const asset = url.searchParams.get('name') ?? undefined;
    const seen = { operation, method, path, asset, authorization: headers.authorization };
    this.requests.push(seen);
    const fault: Partial<Fault> = this.faults.take(operation, asset) ?? {};
    const { effect } = fault;
    if (effect === 'stall') return;

    const isUpload = operation === 'uploadAsset';
    const content = await receive(request, this.settings.keepBytes || !isUpload);
    const text = isUpload ? '' : content?.bytes.toString();
    const authorized = headers.authorization?.replace(/^(bearer|token) /i, '') === this.token;
    const incoming: Incoming = {
      state: this,
      site: this.site,
      url,
      parameter: match?.parameter ?? '',
      accept: headers.accept ?? '',
      json: text ? (JSON.parse(text) as Incoming['json']) : {},
      content: content ?? contentOf(''),
      mayWrite: authorized && this.settings.rights !== 'read',
    };
    if (isUpload && (!content || effect === 'starter')) {
      this.leaveStarter(incoming, asset ?? '');
      return send(response, BAD_GATEWAY);
    }
    const drop = (): void => void response.destroy();
    if (!content || (await this.onRequest?.(seen, 'before')) === 'drop') return drop();
    if (effect === 'drop' && !fault.carriedOut) return drop();
    if (typeof effect === 'object' && !fault.carriedOut) return send(response, effect);

    let reply: Reply;
    if (isStorage) reply = serveDownload(incoming, headers.authorization !== undefined);
    else if (!match)
      reply = operation === 'graphql' ? answerGraphQl(incoming, authorized) : NOT_FOUND;
    else {
      const stored = effect === 'corrupt' ? contentOf(flipFirstByte(content.bytes)) : content;
      reply = this.limits.apply(
        method,
        () =>
          this.refusal(match.route, request, authorized) ??
          match.route.handle({ ...incoming, content: stored }),
      );
      const observed = { route: match.route, url, json: incoming.json, reply };
      this.violations.push(...(this.check?.violations(observed) ?? []));
    }
    if ((await this.onRequest?.(seen, 'after')) === 'drop' || effect === 'drop') return drop();
    const halfway = effect === 'cut' || effect === 'freeze' ? effect : undefined;
    send(response, typeof effect === 'object' ? effect : reply, halfway);
  }

  private refusal(
    { method, path, needs }: Route,
    { headers }: IncomingMessage,
    authorized: boolean,
  ): Reply | undefined {
    const { rights, archived } = this.settings;
    if (!headers['user-agent']) return problem(403, 'A User-Agent header is required.');
    if (headers.authorization && !authorized) return problem(401, 'Bad credentials');
    if (this.settings.private && !authorized) return NOT_FOUND;
    if (needs === undefined) return undefined;
    if (!authorized) return problem(401, 'Requires authentication');
    if (rights !== 'admin' && rights !== needs) return problem(403, 'Resource not accessible');
    if (archived && method !== 'GET') return problem(403, 'The repository is archived.');
    if (path.endsWith('/assets') && !(headers['content-length'] && headers['content-type'])) {
      return problem(400, 'An upload needs Content-Length and Content-Type.');
    }
    return undefined;
  }

  private leaveStarter({ parameter, mayWrite }: Incoming, name: string): void {
    const draft = this.drafts().find(({ id }) => id === Number(parameter));
    if (!mayWrite || !draft || draft.assets.some((asset) => asset.name === name)) return;
    this.addAsset(draft, name, contentOf('')).state = 'starter';
  }
}

function flipFirstByte(bytes: Buffer): Buffer {
  return Buffer.concat([Buffer.of(~(bytes[0] ?? 0)), bytes.subarray(1)]);
}
