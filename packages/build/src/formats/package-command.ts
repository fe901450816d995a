import { constants, cp, mkdir } from 'node:fs/promises';
import { basename, delimiter, join, relative } from 'node:path';
import { ReleaseError } from '@orb/core';
import { withoutGlibc } from '../cargo/cargo-variants';
import { findOutputs } from '../outputs/find-outputs';
import { underOwnName } from '../outputs/place-artifacts';
import { runProgram } from '../run-program';
import type { Compiled, Format } from './format';

/** Copies, so that a command that strips or signs them leaves the other formats' files alone. */
async function copyBinaries({ binaries }: Compiled, folder: string): Promise<void> {
  const how = { recursive: true, mode: constants.COPYFILE_FICLONE };
  await mkdir(folder);
  for (const { name, extension, path, debugFiles } of binaries) {
    await cp(path, join(folder, name + extension), how);
    for (const file of debugFiles) await cp(file, join(folder, basename(file)), how);
  }
}

/** The user's own packager, for whatever the other formats do not make. */
export const packageCommand: Format = {
  async pack({ request, root, env: cargoEnv, scratch, watch }, build) {
    const { component, reporter, repositoryRoot, workspaceRoot } = request;
    const [binaries, out] = [join(scratch, 'binaries'), join(scratch, 'out')];
    await copyBinaries(build, binaries);
    await mkdir(out);
    const env = {
      ...cargoEnv,
      // The copy has no node_modules of its own.
      PATH: [join(workspaceRoot, 'node_modules', '.bin'), cargoEnv.PATH]
        .filter(Boolean)
        .join(delimiter),
      ORB_RELEASE_BINARIES: binaries,
      ORB_RELEASE_OUT: out,
      ORB_RELEASE_TARGET: withoutGlibc(build.triple),
      ORB_RELEASE_FLAVOR: build.flavor ?? '',
    };
    const variant = build.triple + (build.flavor === undefined ? '' : ` (${build.flavor})`);
    reporter.info(`Packaging ${component.name} for ${variant} with its "package" command.`);
    const argv = ['sh', '-c', 'umask 022 && exec sh -c "$0"', component.options.package ?? ''];
    const cwd = join(root, relative(repositoryRoot, workspaceRoot));
    const { failure } = await watch(() => runProgram(argv, { cwd, env, reporter }));
    if (failure !== undefined) {
      throw new ReleaseError(
        'build-failed',
        `The "package" command of ${component.name} ended with ${failure} for ${variant}.`,
        'Fix what its output reports, then run the command again.',
      );
    }
    const label = `what "package" wrote for ${variant}, which it can tell by $ORB_RELEASE_TARGET and $ORB_RELEASE_FLAVOR`;
    return (await findOutputs(out, ['*'])).map((output) => ({ ...underOwnName(output), label }));
  },

  whenEmpty: {
    cause: 'its "package" command wrote no file',
    remedy: 'Have it write what is to be published into $ORB_RELEASE_OUT.',
  },
};
