import { type Environment, ReleaseError } from '@orb/core';

export function isLoopback(url: URL): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\])$/.test(url.hostname);
}

function isExempt(url: URL, noProxy: string): boolean {
  const port = url.port || (url.protocol === 'https:' ? '443' : '80');
  const host = url.hostname.replace(/^\[|\]$/g, '');
  return noProxy
    .toLowerCase()
    .split(/[\s,]+/)
    .some((entry) => {
      if (entry === '*') return true;
      const withPort = /^(\[.+\]|[^:]+):(\d+)$/.exec(entry);
      if (withPort && withPort[2] !== port) return false;
      const domain = (withPort?.[1] ?? entry).replace(/^\*?\.|^\[|\]$/g, '');
      return domain !== '' && (host === domain || host.endsWith(`.${domain}`));
    });
}

/**
 * The proxy to reach a URL through, by the variables that git and curl read. undici's own agent for
 * this prints a warning and does not exempt a listed domain's subdomains.
 */
export function proxyFor(url: URL, env: Environment): string | undefined {
  const name = url.protocol === 'https:' ? 'HTTPS_PROXY' : 'HTTP_PROXY';
  const value = env[name.toLowerCase()] || env[name];
  if (!value || isExempt(url, env.no_proxy || env.NO_PROXY || '')) return undefined;
  const proxy = value.includes('://') ? value : `http://${value}`;
  if (URL.canParse(proxy) && /^https?:/i.test(proxy)) return proxy;
  throw new ReleaseError(
    'bad-proxy',
    `${name} is not an http or https URL.`,
    'Set it to a URL such as http://proxy.example:3128, or unset it.',
  );
}
