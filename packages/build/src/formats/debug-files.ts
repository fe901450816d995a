import { basename, dirname, extname } from 'node:path';
import { findOutputs } from '../outputs/find-outputs';
import type { NamedOutput } from '../outputs/place-artifacts';
import { binaryNames } from './binary-names';
import type { Format } from './format';
import { debugFileName } from './package-names';

/** Split debug information, which cannot be made again once the build is gone. */
export const debugFiles: Format = {
  async pack({ request, builds }, build) {
    const nameOf = binaryNames(request.component, builds);
    const files: NamedOutput[] = [];
    for (const binary of build.binaries) {
      for (const path of binary.debugFiles) {
        const name = debugFileName(nameOf(build, binary), extname(path));
        const label = `the debug information of ${binary.name}`;
        const [found] = await findOutputs(dirname(path), [basename(path)]);
        // A .dSYM is a folder, and must unpack as one.
        const members = found?.members?.map((member) => `${basename(path)}/${member}`);
        files.push({ name, label, members, path: members ? dirname(path) : path });
      }
    }
    return files;
  },
};
