import { binaryNames } from './binary-names';
import type { Format } from './format';

/** The binaries as they are. */
export const binary: Format = {
  async pack({ request, builds }, build) {
    const nameOf = binaryNames(request.component, builds);
    return build.binaries.map((built) => ({
      name: nameOf(build, built),
      path: built.path,
      label: `the binary ${built.name}`,
    }));
  },
};
