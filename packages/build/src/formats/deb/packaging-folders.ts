import { readdir } from 'node:fs/promises';
import { join, relative, resolve } from 'node:path';
import { missingAsset, sourceFile } from '../source-file';
import type { Recipe } from './recipe';

const MEANINGFUL =
  /(^|\.)(service|socket|timer|path|mount|target|tmpfiles?|sysusers|preinst|postinst|prerm|postrm)$/;

/** The folders that hold units and scripts. It remembers which of their files were taken. */
export class PackagingFolders {
  private readonly listings = new Map<string, string[]>();
  private readonly taken = new Set<string>();

  constructor(private readonly recipe: Recipe) {}

  /** The first of `names` that the folder holds. */
  async find(folder: string | undefined, names: readonly string[]): Promise<string | undefined> {
    if (folder === undefined) return undefined;
    const directory = resolve(this.recipe.crate.directory, folder);
    const present = this.listings.get(directory) ?? (await this.list(directory));
    const name = names.find((candidate) => present.includes(candidate));
    if (name === undefined) return undefined;
    this.taken.add(join(directory, name));
    return sourceFile(this.recipe, join(directory, name), 'a unit or script');
  }

  /** Files that look like units or scripts, and that nothing asked for. */
  passedOver(): string[] {
    return [...this.listings]
      .flatMap(([directory, names]) =>
        names.filter((name) => MEANINGFUL.test(name)).map((name) => join(directory, name)),
      )
      .filter((path) => !this.taken.has(path));
  }

  private async list(directory: string): Promise<string[]> {
    const names = await readdir(directory).catch(() => {
      throw missingAsset(
        this.recipe,
        `${relative(this.recipe.root, directory)}, the folder of its units or scripts, is not in the commit`,
        'Commit it, or correct "maintainer-scripts" or "unit-scripts". Git keeps no empty folder: for one, leave the key out.',
      );
    });
    this.listings.set(directory, names.sort());
    return names;
  }
}
