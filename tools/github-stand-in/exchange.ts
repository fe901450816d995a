import type { Content, RepositoryState } from './state';

export interface Reply {
  readonly status: number;
  readonly headers?: Readonly<Record<string, string>>;
  readonly json?: unknown;
  readonly bytes?: Buffer;
}

export interface Site {
  readonly origin: string;
  /** Where downloads are redirected to. */
  readonly storageOrigin: string;
  readonly repository: string;
}

/** What a route is given. */
export interface Incoming {
  readonly state: RepositoryState;
  readonly site: Site;
  readonly url: URL;
  /** The one variable in the path after the repository, decoded. */
  readonly parameter: string;
  readonly accept: string;
  readonly json: Readonly<Record<string, unknown>>;
  readonly content: Content;
  readonly mayWrite: boolean;
}

export interface Route {
  readonly method: string;
  /** After `/repos/{owner}/{repo}`, as the OpenAPI description spells it. */
  readonly path: string;
  readonly needs?: 'write' | 'admin';
  handle(incoming: Incoming): Reply;
}

const DOCUMENTATION = 'https://docs.github.com/rest';

export function problem(status: number, message: string): Reply {
  return { status, json: { message, documentation_url: DOCUMENTATION } };
}

export const NOT_FOUND = problem(404, 'Not Found');

export function invalid(resource: string, field: string, code: string, message?: string): Reply {
  const errors = [{ resource, field, code, message }];
  const json = { message: 'Validation Failed', errors, documentation_url: DOCUMENTATION };
  return { status: 422, json };
}

export function pageOf({ url }: Incoming): { size: number; number: number; start: number } {
  const size = Math.min(100, Number(url.searchParams.get('per_page') ?? 30));
  const number = Number(url.searchParams.get('page') ?? 1);
  return { size, number, start: (number - 1) * size };
}

export function page<T>(incoming: Incoming, items: T[], show: (item: T) => unknown): Reply {
  const { url, state, site } = incoming;
  const { size, number, start } = pageOf(incoming);
  const json = items.slice(start, start + size).map(show);
  if (number * size >= items.length) return { status: 200, json };
  const link = (to: number, rel: string): string => {
    const target = new URL(url.pathname + url.search, state.settings.foreignOrigin ?? site.origin);
    target.searchParams.set('page', String(to));
    return `<${target.href}>; rel="${rel}"`;
  };
  const links = [link(number + 1, 'next'), link(Math.ceil(items.length / size), 'last')];
  if (number > 1) links.unshift(link(number - 1, 'prev'));
  return { status: 200, json, headers: { link: links.join(', ') } };
}
