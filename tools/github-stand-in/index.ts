import { GitHubStandIn, type StandInOptions } from './stand-in';

export { type Reply, invalid, problem } from './exchange';
export { BAD_GATEWAY, type Fault, hourlyRateLimit, secondaryRateLimit } from './faults';
export { type LoopbackProxy, startLoopbackProxy } from './loopback-proxy';
export { loopbackCertificate } from './loopback-tls';
export type { Operation } from './router';
export type { GitHubStandIn, RequestHook, SeenRequest, StandInOptions } from './stand-in';
export type { Settings, StoredAsset, StoredRelease } from './state';

export function startGitHubStandIn(options?: StandInOptions): Promise<GitHubStandIn> {
  return GitHubStandIn.start(options);
}
