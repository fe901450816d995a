import { readdir, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import type { NamedFile } from '@orb/disk';
import { isInside } from '../paths';
import { readCrateManifest } from './crate-manifest';
import type { Format, Sources } from './format';
import { archiveName, isWindows } from './package-names';
import { sourceFile } from './source-file';
import { writeTarball } from './tar';

const README = /^readme(\.|$)/i;
const LICENCE = /^(licen[cs]e|copying|unlicense|notice)([-._]|$)/i;

/** The files of one kind in the first folder that has any, from `start` up to `root`. */
async function nearest(kind: RegExp, start: string, root: string): Promise<string[]> {
  for (let folder = start; isInside(root, folder); folder = dirname(folder)) {
    const found: string[] = [];
    for (const name of (await readdir(folder)).filter((entry) => kind.test(entry)).sort()) {
      const path = join(folder, name);
      if ((await stat(path).catch(() => undefined))?.isFile()) found.push(path);
    }
    if (found.length > 0 || folder === dirname(folder)) return found;
  }
  return [];
}

async function documents(sources: Sources): Promise<NamedFile[]> {
  const { directory, readme, licenseFile } = await readCrateManifest(sources);
  const paths = [
    ...(await nearest(LICENCE, directory, sources.root)),
    ...(readme === undefined ? await nearest(README, directory, sources.root) : []),
    ...[licenseFile, readme].filter((path) => typeof path === 'string'),
  ];
  // Of two with one name, the one that the manifest names wins.
  const byName = new Map(paths.map((path) => [basename(path), path]));
  return Promise.all(
    [...byName].map(async ([name, path]) => ({
      name,
      path: await sourceFile(sources, path, 'which its archive holds'),
    })),
  );
}

/** The binaries under their own names, with the licence and README, and no folder around them. */
export const archive: Format = {
  async check(sources) {
    await documents(sources);
  },

  async pack(packing, build) {
    const name = archiveName(packing.request.component.name, build, packing.builds);
    const binaries = build.binaries.map(({ name, extension, path }) => ({
      name: name + extension,
      path,
    }));
    const files = [...binaries, ...(await documents(packing))];
    const write = isWindows(build.triple) ? (await import('./zip')).writeZip : writeTarball;
    const path = join(packing.scratch, name);
    await write(
      files.sort((a, b) => (a.name < b.name ? -1 : 1)),
      path,
    );
    return [{ name, path, label: `the archive for ${build.triple}` }];
  },
};
