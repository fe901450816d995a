import { createHash } from 'node:crypto';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { type GitHubStandIn, gitHubForTest } from './github';
import { Monorepo, type PluginOptions, builtBy, nxJson } from './monorepo';
import type { Env } from './run';
import { writeFiles } from './scratch';

export function sha256(data: string | Buffer): string {
  return createHash('sha256').update(data).digest('hex');
}

/** Runs a command that must succeed, and gives its JSON document. */
export async function succeeds(repo: Monorepo, args: string, env?: Env): Promise<unknown> {
  const result = await repo.orb(`${args} --json`, env);
  expect(result.status, result.output).toBe(0);
  return result.json();
}

/** A destination as someone with write access to it sees it. */
export interface Place {
  read(tag: string, name: string): Buffer | null;
  /** `null` removes a file. */
  write(tag: string, files: Readonly<Record<string, string | Buffer | null>>): void;
  removeRelease(tag: string): void;
}

function folderPlace(shelf: string): Place {
  return {
    read(tag, name) {
      try {
        return readFileSync(join(shelf, tag, name));
      } catch {
        return null;
      }
    },
    write(tag, files) {
      for (const [name, data] of Object.entries(files)) {
        rmSync(join(shelf, tag, name), { force: true });
        if (data !== null) writeFiles(join(shelf, tag), { [name]: data });
      }
    },
    removeRelease: (tag) => rmSync(join(shelf, tag), { recursive: true }),
  };
}

function gitHubPlace(github: GitHubStandIn): Place {
  return {
    read: (tag, name) => github.assetBytes(tag, name) ?? null,
    write(tag, files) {
      if (!github.published(tag)) github.addRelease(tag);
      for (const [name, data] of Object.entries(files)) {
        if (data === null) github.deleteAsset(tag, name);
        else github.replaceAsset(tag, name, data);
      }
    },
    removeRelease: (tag) => github.deleteRelease(tag),
  };
}

export type PlaceName = 'directory' | 'github';

export interface Published {
  readonly repo: Monorepo;
  readonly github: GitHubStandIn;
  readonly env: Env;
  readonly places: Readonly<Record<PlaceName, Place>>;
  /** Lands further options in nx.json. */
  configure(options: PluginOptions): void;
}

/** A monorepo that publishes to its shelf, to a GitHub stand-in, or to both. */
export async function publishingTo(...names: PlaceName[]): Promise<Published> {
  const repo = Monorepo.create();
  const github = await gitHubForTest({ gitDirectory: repo.remote.root });
  const addresses = { directory: { type: 'directory', path: repo.shelf }, github: github.address };
  const configure = (options: PluginOptions): void => {
    const destinations = names.map((name) => addresses[name]);
    repo.land('chore: configure', {
      'nx.json': nxJson({ ...builtBy(), destinations, ...options }),
    });
  };
  configure({});
  const places = { directory: folderPlace(repo.shelf), github: gitHubPlace(github) };
  return { repo, github, env: github.env, places, configure };
}
