export const SEGMENT = '[a-z0-9]+(?:(?:[._]|__|-+)[a-z0-9]+)*';
/** As Docker has it, a host has a dot or a port, or is localhost. */
const HOST =
  '(?:localhost|[a-z0-9-]+(?:\\.[a-z0-9-]+)+|\\[[0-9a-f:]+\\]|[a-z0-9-]+(?=:))(?::\\d{1,5})?';

export const REPOSITORY = new RegExp(`^(https://)?(${HOST})((?:/${SEGMENT})*)$`);

export interface RepositoryParts {
  readonly https: boolean;
  readonly host: string;
  readonly path: readonly string[];
}

export function splitRepository(repository: string): RepositoryParts {
  const [, scheme, host = '', path = ''] = REPOSITORY.exec(repository) ?? [];
  return { https: scheme !== undefined, host, path: path.split('/').slice(1) };
}
