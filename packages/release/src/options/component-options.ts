import type { ComponentOptions, Options } from './schema';

/** A component's own options, over those set for all. */
export function componentOptions(options: Options, name: string): ComponentOptions {
  const { versioning, targets, builder, flavors, profile, runner } = options;
  const own = Object.hasOwn(options.components, name) ? options.components[name] : {};
  return { versioning, targets, builder, flavors, profile, runner, ...own };
}
