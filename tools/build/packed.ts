import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { formatDocument } from '@orb/core';
import { PROJECT_ROOT, buildPackage } from './bundle';

/** The package as `npm pack` makes it, built in `folder` so that the checkout's `dist` stays as it is. */
export async function pack(folder: string): Promise<string> {
  const source = join(folder, 'source');
  await buildPackage(join(source, 'dist'));
  for (const name of ['executors.json', 'generators.json', 'README.md', 'LICENSE', 'docs']) {
    cpSync(join(PROJECT_ROOT, name), join(source, name), { recursive: true });
  }
  const args = ['pack', '--silent', '--ignore-scripts', '--pack-destination', folder];
  // Before version 11, npm runs `prepare` even with --ignore-scripts.
  const manifest = JSON.parse(readFileSync(join(PROJECT_ROOT, 'package.json'), 'utf8')) as object;
  writeFileSync(join(source, 'package.json'), formatDocument({ ...manifest, scripts: {} }));
  return join(folder, execFileSync('npm', args, { cwd: source, encoding: 'utf8' }).trim());
}

/** Unpacks a tarball into `folder/node_modules`, beside this checkout's Nx. It needs no network. */
export function installOffline(tarball: string, folder: string): string {
  const modules = join(folder, 'node_modules');
  for (const name of ['nx-orb-release', '@nx', '.bin'])
    mkdirSync(join(modules, name), { recursive: true });
  execFileSync('tar', [
    '-xzf',
    tarball,
    '--strip-components=1',
    '-C',
    join(modules, 'nx-orb-release'),
  ]);
  for (const name of ['nx', '@nx/devkit', '.bin/nx'])
    symlinkSync(join(PROJECT_ROOT, 'node_modules', name), join(modules, name));
  symlinkSync('../nx-orb-release/dist/orb-release.cjs', join(modules, '.bin/orb-release'));
  return modules;
}
