import { join } from 'node:path';
import type { CargoComponent, Environment } from '@orb/core';
import type { BuildCheck } from '../build-request';
import { type CargoConfig, variableFor } from './cargo-config';
import { readToml, tableAt } from './toml-file';

/** The variable, if any, that turns LTO on or off. */
export async function ltoEnvironment(
  { component, optimise }: BuildCheck<CargoComponent>,
  config: CargoConfig,
): Promise<Environment> {
  const keys = ['profile', component.profile, 'lto'];
  if (!optimise) return { [variableFor(...keys)]: 'off' };
  if (component.profile !== 'release' || component.options.profile !== undefined) return {};
  const manifest = await readToml(join(config.cwd, 'Cargo.toml'));
  const lto = config.value(...keys) ?? tableAt(manifest, 'profile', 'release').lto;
  return ['true', 'thin', 'fat'].includes(String(lto)) ? {} : { [variableFor(...keys)]: 'true' };
}
