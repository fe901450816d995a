import { type ComponentOptions, sharedOptions } from '@orb/core';
import type { Options } from './schema';

/** A component's own options, over those set for all. */
export function componentOptions(options: Options, name: string): ComponentOptions {
  const forAll = Object.entries(options).filter(([key]) => Object.hasOwn(sharedOptions, key));
  const own = Object.hasOwn(options.components, name) ? options.components[name] : {};
  return { ...Object.fromEntries(forAll), ...own };
}
