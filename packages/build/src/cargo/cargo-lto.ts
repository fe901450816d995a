import { join } from 'node:path';
import type { CargoComponent, Environment } from '@orb/core';
import type { BuildRequest } from '../build-request';
import { readToml, tableAt } from './toml-file';

/** The committed `lto` setting of the release profile, by cargo's order of precedence. */
async function committedLto(root: string, workspaceDirectory: string): Promise<unknown> {
  const segments = workspaceDirectory.split('/').filter(Boolean);
  const files: string[] = [];
  for (let depth = segments.length; depth >= 0; depth--) {
    const folder = join(root, ...segments.slice(0, depth), '.cargo');
    files.push(join(folder, 'config'), join(folder, 'config.toml'));
  }
  for (const file of [...files, join(root, workspaceDirectory, 'Cargo.toml')]) {
    const { lto } = tableAt(await readToml(file), 'profile', 'release');
    if (lto !== undefined) return lto;
  }
  return undefined;
}

/** The variable, if any, that turns LTO on or off for a build of the sources in `root`. */
export async function ltoEnvironment(
  { component, optimise, env }: BuildRequest<CargoComponent>,
  root: string,
): Promise<Environment> {
  const variable = `CARGO_PROFILE_${component.profile.toUpperCase().replaceAll('-', '_')}_LTO`;
  if (!optimise) return { [variable]: 'off' };
  if (component.profile !== 'release' || component.options.profile !== undefined) return {};
  const lto = env[variable] ?? (await committedLto(root, component.workspaceDirectory));
  return ['true', 'thin', 'fat'].includes(String(lto)) ? {} : { [variable]: 'true' };
}
