import { assetRoutes } from './asset-routes';
import type { Route } from './exchange';
import { releaseRoutes } from './release-routes';
import { repositoryRoutes } from './repository-routes';

const routes = { ...repositoryRoutes, ...releaseRoutes, ...assetRoutes };

/** `download` is a request to the storage host. */
export type Operation = keyof typeof routes | 'download' | 'graphql' | 'unknown';

export interface Match {
  readonly operation: Operation;
  readonly route: Route;
  readonly parameter: string;
}

/** Paths are laid out as on an Enterprise server, where uploads have a prefix of their own. */
export function findRoute(repository: string, method: string, path: string): Match | undefined {
  for (const [operation, route] of Object.entries(routes) as [Operation, Route][]) {
    const prefix = `/api/${operation === 'uploadAsset' ? 'uploads' : 'v3'}/repos/${repository}`;
    if (route.method !== method || !path.startsWith(prefix)) continue;
    const pattern = route.path.replace(/\{\w+_id\}/, '(\\d+)').replace(/\{\w+\}/, '(.+)');
    const match = new RegExp(`^${pattern}$`).exec(path.slice(prefix.length));
    if (match) return { operation, route, parameter: decodeURIComponent(match[1] ?? '') };
  }
  return undefined;
}
