import { createHash } from 'node:crypto';
import {
  chmod,
  constants,
  copyFile,
  lstat,
  lutimes,
  mkdir,
  rm,
  symlink,
  writeFile,
} from 'node:fs/promises';
import { join, posix } from 'node:path';
import { readChunks } from '@orb/disk';
import { runProgram } from '../../run-program';
import { withParents } from '../tar';
import { type ControlFacts, controlText } from './control';
import type { PackageFile, Recipe } from './recipe';
import { invalidTable } from './table';

export interface Contents extends Omit<ControlFacts, 'installedSize'> {
  readonly files: readonly PackageFile[];
  /** What goes beside the control file. */
  readonly maintainerFiles: readonly PackageFile[];
  readonly conffiles: readonly string[];
  /** The date of every file, in seconds. */
  readonly time: number;
}

/** Sets every mode and date, so that neither the umask nor the clock leaves a trace. */
async function lay(tree: string, files: readonly PackageFile[], time: number): Promise<string[]> {
  const folders = withParents(['.', ...files.map(({ path }) => posix.dirname(path))]);
  for (const folder of folders) {
    await mkdir(join(tree, folder), { recursive: true });
    await chmod(join(tree, folder), 0o755);
  }
  for (const file of files) {
    const path = join(tree, file.path);
    if ('link' in file) await symlink(file.link, path);
    else if ('content' in file) await writeFile(path, file.content);
    else await copyFile(file.source, path, constants.COPYFILE_FICLONE);
    if ('mode' in file) await chmod(path, file.mode);
  }
  const laid = [...folders, ...files.map(({ path }) => path)].map((path) => join(tree, path));
  for (const path of laid) await lutimes(path, time, time);
  return laid;
}

/** As dpkg-gencontrol counts it: whole KiB for a file, and one for anything else. */
async function sizeOf(paths: readonly string[]): Promise<number> {
  let size = 0;
  for (const path of paths) {
    const stats = await lstat(path);
    size += stats.isFile() ? Math.ceil(stats.size / 1024) : 1;
  }
  return size;
}

/** What `dpkg --verify` holds installed files against. dpkg keeps its own sums of conffiles. */
async function md5sums(tree: string, { files, conffiles }: Contents): Promise<string> {
  const paths = files.filter((file) => !('link' in file)).map(({ path }) => path);
  let sums = '';
  for (const path of paths.filter((one) => !conffiles.includes(`/${one}`)).sort()) {
    const hash = createHash('md5');
    for await (const chunk of readChunks(join(tree, path))) hash.update(chunk);
    sums += `${hash.digest('hex')}  ${path}\n`;
  }
  return sums;
}

/** Has dpkg-deb make a package in `scratch`, and returns its path. */
export async function assemble(
  recipe: Recipe,
  contents: Contents,
  scratch: string,
): Promise<string> {
  const { time } = contents;
  const [tree, deb] = [join(scratch, 'tree'), join(scratch, 'package.deb')];
  const installedSize = await sizeOf(await lay(tree, contents.files, time));
  const generated = Object.entries({
    control: await controlText(recipe, { ...contents, installedSize }),
    conffiles: contents.conffiles.map((path) => `${path}\n`).join(''),
    md5sums: await md5sums(tree, contents),
  })
    .filter(([, text]) => text !== '')
    .map(([path, text]) => ({ path, mode: 0o644, content: Buffer.from(text) }));
  await lay(join(tree, 'DEBIAN'), [...generated, ...contents.maintainerFiles], time);
  await lutimes(tree, time, time);
  // xz would take minutes and hundreds of MiB for a large binary, and its bytes depend on threads.
  const argv = ['dpkg-deb', '--root-owner-group', '-Zgzip', '-z6', '--build', 'tree', deb];
  const env = { ...recipe.env, SOURCE_DATE_EPOCH: String(time), TMPDIR: scratch, LC_ALL: 'C' };
  const { failure, output } = await runProgram(argv, { cwd: scratch, env });
  await rm(tree, { recursive: true });
  if (failure === undefined) return deb;
  throw invalidTable(
    recipe.request.component.name,
    `dpkg-deb ended with ${failure}: ${output.replace(/\s+/g, ' ').trim()}`,
    'Correct what it reports. The package\'s name is the "name" key, or else the crate\'s.',
  );
}
