import { mkdtemp, realpath, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { ReleaseError } from '@orb/core';
import { commitTime } from '../../release-variables';
import { isOnPath, missingTool } from '../../run-program';
import type { Compiled, Format, Sources } from '../format';
import { debName, formatNames, isLinux } from '../package-names';
import { debianArchitecture } from './architecture';
import { type Contents, assemble } from './assemble';
import { assetFiles, withoutClashes } from './assets';
import { configurationFiles } from './control';
import { declaredDepends, dependsOf } from './depends';
import { documentFiles } from './documents';
import { PackagingFolders } from './packaging-folders';
import { type Recipe, readRecipe } from './recipe';
import { maintainerFiles } from './scripts';
import { requireUnits, unitFiles } from './units';

type Gathered = Omit<Contents, 'architecture' | 'depends'> & { readonly passedOver: string[] };

/** What a package holds. Without a `build`, as much of it as exists before. */
async function gather(recipe: Recipe, build?: Compiled): Promise<Gathered> {
  const time = Number(await commitTime(recipe.request));
  const folders = new PackagingFolders(recipe);
  const { files: assets, complete } = await assetFiles(recipe, build);
  const files = withoutClashes(recipe, [
    ...assets,
    ...(await unitFiles(recipe, folders, assets)),
    ...(await documentFiles(recipe, assets, time)),
  ]);
  if (complete) requireUnits(recipe, files);
  return {
    time,
    files,
    conffiles: complete ? configurationFiles(recipe, files) : [],
    maintainerFiles: await maintainerFiles(recipe, folders, files),
    passedOver: folders.passedOver(),
  };
}

function checkTargets({ request }: Sources, triples: readonly string[]): void {
  const { name, options } = request.component;
  const others = triples.filter((triple) => !isLinux(triple));
  if (others.length === 0) return;
  const cause = `${name} gets no Debian package for ${others.join(', ')}, which is not Linux.`;
  const shipsOtherwise = formatNames(options).length > 1 || Boolean(options.package);
  if (shipsOtherwise) return request.reporter.info(cause);
  const remedy = 'Set "targets" to Linux targets, or add "archive" or "binary" to "formats".';
  throw new ReleaseError('unsupported-target', cause, remedy);
}

async function warnOfGaps(recipe: Recipe, { files, passedOver }: Gathered): Promise<void> {
  const { maintainer, request } = recipe;
  const warn = (text: string): void =>
    request.reporter.warn(`The Debian package of ${request.component.name} ${text}`);
  if (!/<\S+@\S+>/.test(maintainer)) {
    warn(
      `names no maintainer with an address. Set maintainer = "Name <address>" in [package.metadata.deb].`,
    );
  }
  const sources = new Set(files.map((file) => ('source' in file ? file.source : '')));
  for (const path of passedOver) {
    if (sources.has(await realpath(path).catch(() => path))) continue;
    warn(
      `leaves out ${relative(recipe.root, path)}. Check its name against the package's and "systemd-units".`,
    );
  }
}

/** A Debian package, from the table that cargo-deb reads. */
export const deb: Format = {
  async check(sources, triples) {
    const recipe = await readRecipe(sources);
    checkTargets(sources, triples);
    const architectures = new Set(triples.filter(isLinux).map(debianArchitecture));
    if (architectures.size === 0) return;
    const gathered = await gather(recipe);
    await warnOfGaps(recipe, gathered);
    if (!(await isOnPath('dpkg-deb', sources.env))) {
      throw missingTool(
        'dpkg-deb',
        'Install dpkg: `apt-get install dpkg`, or `brew install dpkg`.',
      );
    }
    for (const architecture of architectures) {
      const { listed, auto } = declaredDepends(recipe, architecture);
      if (auto && !(await isOnPath('readelf', sources.env))) {
        throw missingTool('readelf', 'Install binutils, or write out "depends" without $auto.');
      }
      // dpkg-deb itself judges the control fields, on a package without files.
      const trial = { ...gathered, files: [], conffiles: [], architecture, depends: listed };
      const scratch = await mkdtemp(join(tmpdir(), 'orb-release-deb-'));
      await assemble(recipe, trial, scratch).finally(() => rm(scratch, { recursive: true }));
    }
  },

  async pack(packing, build) {
    if (!isLinux(build.triple)) return [];
    const recipe = await readRecipe(packing);
    const gathered = await gather(recipe, build);
    const architecture = debianArchitecture(build.triple);
    const depends = await dependsOf(recipe, gathered.files, build);
    const path = await assemble(recipe, { ...gathered, architecture, depends }, packing.scratch);
    const name = debName(packing.request.component.name, build, packing.builds);
    return [{ name, path, label: `the Debian package for ${build.triple}` }];
  },
};
