import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { type Compiled, checkFormats, packageBuilds } from '@orb/build';
import type { CargoComponent, Environment } from '@orb/core';
import { APP, manifest, requestFor, workspace } from './build-fixtures';
import { TestRepo } from './repo';
import { type Files, scratchDirectory, writeFiles } from './scratch';

export const X86 = 'x86_64-unknown-linux-gnu';
export const ARM = 'aarch64-unknown-linux-gnu';

/** A committed workspace whose crate `app` has these further lines in its manifest. */
export function crateRepo(lines = '', files: Files = {}): TestRepo {
  return TestRepo.init({
    'Cargo.toml': workspace(['app']),
    'app/Cargo.toml': manifest('app', lines),
    ...files,
  });
}

/** What cargo might have given, with a script in place of each binary. */
export function standIn(overrides: Partial<Compiled> = {}, names = ['app']): Compiled {
  const outputDirectory = scratchDirectory('target');
  const extension = overrides.triple?.includes('windows') ? '.exe' : '';
  const script = (name: string): string => `#!/bin/sh\necho ${name} ${overrides.flavor ?? ''}\n`;
  writeFiles(outputDirectory, Object.fromEntries(names.map((name) => [name, script(name)])));
  return {
    triple: X86,
    target: undefined,
    flavor: undefined,
    features: ['default'],
    binaries: names.map((name) => ({
      name,
      extension,
      path: join(outputDirectory, name),
      debugFiles: [],
    })),
    outputDirectory,
    scriptDirectories: [],
    ...overrides,
  };
}

export interface PackagingOptions extends Partial<CargoComponent> {
  readonly builds?: readonly Compiled[];
  readonly version?: string;
  readonly env?: Environment;
}

/** Packages `app` from a repository's checkout, without compiling anything. */
export class Packager {
  private readonly sources;
  private readonly builds;

  constructor(repo: TestRepo, options: PackagingOptions) {
    const { builds = [standIn()], version = '0.0.4', env = process.env, ...rest } = options;
    const request = { ...requestFor(repo), component: { ...APP, ...rest }, version };
    this.sources = { request, root: repo.root, env, packageSpec: request.component.name };
    this.builds = builds;
  }

  get said(): string[] {
    return this.sources.request.reporter.lines;
  }

  check(): Promise<void> {
    return checkFormats(this.sources, [...new Set(this.builds.map(({ triple }) => triple))]);
  }

  /** The files' paths, by name. */
  async files(): Promise<Record<string, string>> {
    await this.check();
    const files = await packageBuilds(this.sources, this.builds, scratchDirectory('staging'));
    return Object.fromEntries(files.map(({ name, path }) => [name, path]));
  }
}

export function output(program: string, ...args: string[]): string {
  return execFileSync(program, args, { encoding: 'utf8', stdio: 'pipe' }).trimEnd();
}

/** An empty system for the real dpkg to install into. */
export class ScratchSystem {
  readonly root = scratchDirectory('root');

  constructor() {
    for (const folder of ['etc', 'var/lib/dpkg/updates']) {
      mkdirSync(join(this.root, folder), { recursive: true });
    }
    writeFiles(this.root, { 'var/lib/dpkg/status': '' });
  }

  /** The root has no shell, so scripts run outside it, and find it through `DPKG_ROOT`. */
  dpkg(...args: string[]): string {
    const force = '--force-script-chrootless,not-root,bad-path,depends,architecture,confold';
    const log = `--log=${join(this.root, 'dpkg.log')}`;
    return output('dpkg', `--root=${this.root}`, log, force, ...args);
  }
}
