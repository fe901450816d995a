import { X509Certificate, randomUUID, sign } from 'node:crypto';
import { text } from 'node:stream/consumers';
import { loopbackCertificate } from '../github-stand-in';
import { scratchDirectory } from '../testing/scratch';
import { type LoopbackServer, serve } from './relay';

export interface TokenServer extends LoopbackServer {
  /** The section of a registry's configuration that makes it ask for these tokens. */
  readonly auth: object;
  /** Who asked for each token, or '' for nobody. */
  readonly askers: string[];
}

/** By `user:password`, or by identity token. Anyone may pull under `public/`. */
const RIGHTS: Record<string, string[]> = {
  'writer:pass:word': ['pull', 'push', 'delete', '*'],
  'gitlab-ci-token:job-token': ['pull', 'push'],
  'reader:reading-password': ['pull'],
  'identity-token': ['pull'],
};

/** Signs the tokens that a real registry then checks. */
export async function startTokenServer(): Promise<TokenServer> {
  const { key, cert, file } = loopbackCertificate(scratchDirectory('tokens'));
  const [issuer, service] = ['tokens', 'registry'];
  const askers: string[] = [];

  function token(asker: string, scopes: string[]): string {
    const access = scopes.map((scope) => {
      const [type, name = '', wanted = ''] = scope.split(':');
      const rights = RIGHTS[asker] ?? (name.startsWith('public/') ? ['pull'] : []);
      return { type, name, actions: wanted.split(',').filter((one) => rights.includes(one)) };
    });
    const now = Math.floor(Date.now() / 1000);
    const signed = [
      { typ: 'JWT', alg: 'ES256', x5c: [new X509Certificate(cert).raw.toString('base64')] },
      { iss: issuer, aud: service, nbf: now, exp: now + 600, jti: randomUUID(), access },
    ]
      .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
      .join('.');
    const signature = sign('sha256', Buffer.from(signed), { key, dsaEncoding: 'ieee-p1363' });
    return `${signed}.${signature.toString('base64url')}`;
  }

  const server = await serve((request, response) => {
    void text(request).then((form) => {
      const query = new URLSearchParams(form || request.url?.replace(/^[^?]*/, ''));
      const basic = request.headers.authorization?.replace('Basic ', '') ?? '';
      const asker = query.get('refresh_token') ?? Buffer.from(basic, 'base64').toString();
      askers.push(asker);
      // Like a careless real one, it quotes what it was sent.
      const reply =
        asker && !RIGHTS[asker]
          ? { errors: [{ code: 'UNAUTHORIZED', message: `${asker} is wrong` }] }
          : { [form ? 'access_token' : 'token']: token(asker, query.getAll('scope')) };
      response.writeHead('errors' in reply ? 401 : 200).end(JSON.stringify(reply));
    });
  });
  const auth = { token: { realm: `${server.url}/token`, service, issuer, rootcertbundle: file } };
  return { ...server, auth, askers };
}
