import { Agent as HttpAgent } from 'node:http';
import { Agent as HttpsAgent } from 'node:https';
import type { Environment } from '@orb/core';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { isLoopback, proxyFor } from './proxy';

/** Connections for requests like this one, through the proxy that the environment names. */
export function agentFor(url: URL, env: Environment): HttpAgent {
  const proxy = isLoopback(url) ? undefined : proxyFor(url, env);
  const options = { keepAlive: true };
  if (proxy) return new HttpsProxyAgent(proxy, options);
  return url.protocol === 'https:' ? new HttpsAgent(options) : new HttpAgent(options);
}
