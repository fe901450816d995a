import { joinPath } from '@orb/core';
import type { Files } from './scratch';

export const REGISTRY = 'registry+https://registry.example.invalid/index';

export function manifest(name: string, rest = ''): string {
  return `[package]\nname = "${name}"\nversion = "0.1.0"\nedition = "2021"\n${rest}\n`;
}

export function workspace(members: readonly string[], rest = ''): string {
  return `[workspace]\nresolver = "2"\nmembers = ${JSON.stringify(members)}\n${rest}\n`;
}

function crate(directory: string, rest: string, source: string, name: string): Files {
  return {
    [joinPath(directory, 'Cargo.toml')]: manifest(name, rest),
    [joinPath(directory, `src/${source}`)]: `// ${name}\nfn main() {}\n`,
  };
}

/** A crate with `src/main.rs`, named after its folder by default. `rest` ends its manifest. */
export function binary(directory: string, rest = '', name = directory.replace(/.*\//, '')): Files {
  return crate(directory, rest, 'main.rs', name);
}

export function library(directory: string, rest = '', name = directory.replace(/.*\//, '')): Files {
  return crate(directory, rest, 'lib.rs', name);
}

/**
 * A lockfile in Cargo's layout. Keys are `name` for a path crate, `name version` for a registry
 * package, or `name version source`; values are the references to what each depends on.
 */
export function lockfile(
  packages: Readonly<Record<string, readonly string[]>>,
  format = 4,
): string {
  const checksums: string[] = [];
  const blocks = Object.entries(packages).map(([key, dependencies]) => {
    const [name, version, source = version && REGISTRY] = key.split(' ');
    const lines = ['[[package]]', `name = "${name}"`, `version = "${version ?? '0.1.0'}"`];
    if (source) lines.push(`source = "${source}"`);
    if (source === REGISTRY) {
      const sum = `"sum-of-${name}-${version}"`;
      if (format > 1) lines.push(`checksum = ${sum}`);
      else checksums.push(`"checksum ${name} ${version} (${source})" = ${sum}\n`);
    }
    if (dependencies.length > 0) {
      lines.push(
        'dependencies = [',
        dependencies.map((reference) => ` "${reference}",`).join('\n'),
        ']',
      );
    }
    return `${lines.join('\n')}\n`;
  });
  const header = `# Written for a test.\n${format > 2 ? `version = ${format}\n` : ''}`;
  const metadata = checksums.length > 0 ? [`[metadata]\n${checksums.join('')}`] : [];
  return [header, ...blocks, ...metadata].join('\n');
}
