export function parentOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf('/')));
}

export function nameOf(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

/** The path itself, then each folder above it, ending with the repository's root. */
export function upwardFrom(path: string): string[] {
  const paths = [path];
  for (let at = path; at !== '';) paths.push((at = parentOf(at)));
  return paths;
}

export function isWithin(path: string, directory: string): boolean {
  return directory === '' || path === directory || path.startsWith(`${directory}/`);
}

export function isAbsolute(path: string): boolean {
  return /^(?:[/\\]|[A-Za-z]:[/\\])/.test(path);
}

/** Joins by text alone, as Cargo does. `undefined` is a path outside the repository. */
export function resolvePath(directory: string, relative: string): string | undefined {
  if (isAbsolute(relative)) return undefined;
  const segments = directory === '' ? [] : directory.split('/');
  for (const segment of relative.split(/[/\\]/)) {
    if (segment === '..') {
      if (segments.pop() === undefined) return undefined;
    } else if (segment !== '' && segment !== '.') segments.push(segment);
  }
  return segments.join('/');
}

/** An order that no locale changes. */
export function byText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}
