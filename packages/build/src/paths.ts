import { isAbsolute, relative, resolve, sep } from 'node:path';

export function isInside(folder: string, path: string): boolean {
  const route = relative(folder, path);
  return route.split(sep)[0] !== '..' && !isAbsolute(route);
}

/** `path` as seen from `root`; `undefined` where it lies outside. */
export function pathBelow(root: string, path: string): string | undefined {
  const full = resolve(root, path);
  return isInside(root, full) ? relative(root, full) : undefined;
}
