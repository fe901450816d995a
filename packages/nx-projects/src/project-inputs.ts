import { posix } from 'node:path';
import type { NxJsonConfiguration, ProjectGraphProjectNode } from '@nx/devkit';
import { ReleaseError } from '@orb/core';
import picomatch from 'picomatch/posix';

type Definition = NonNullable<NxJsonConfiguration['namedInputs']>[string][number];
type NamedInputs = Readonly<Record<string, readonly Definition[]>>;

/** What a project's `production` named input selects. */
export interface ProjectInputs {
  /** For a file that the project owns, by its path in the project. */
  own(path: string): boolean;
  /** For any file, by its path in the workspace. */
  shared(path: string): boolean;
  /** Named under `externalDependencies`. */
  readonly packages: readonly string[];
}

/** These say how a project is built, whatever its named inputs list. */
const CONFIGURATION = ['project.json', 'package.json'];

function expand(
  project: string,
  named: NamedInputs,
  name: string,
  seen = new Set<string>(),
): Definition[] {
  const definitions = named[name];
  if (!definitions) {
    throw new ReleaseError(
      'invalid-named-input',
      `The "production" named input of ${project} refers to "${name}", which is not defined.`,
      'Define it under "namedInputs" in nx.json, or remove the reference.',
    );
  }
  if (seen.has(name)) return [];
  seen.add(name);
  return definitions.flatMap((definition) => {
    if (typeof definition !== 'string') {
      return 'input' in definition ? expand(project, named, definition.input, seen) : [definition];
    }
    const isName = Object.hasOwn(named, definition) || /^[\w-]+$/.test(definition);
    return isName ? expand(project, named, definition, seen) : [definition];
  });
}

function filesetOf(definition: Definition): string[] {
  if (typeof definition === 'string') return [definition];
  if ('fileset' in definition) return [definition.fileset];
  return 'json' in definition ? [definition.json] : [];
}

/** As in Nx, an exclusion holds wherever it stands in the list. */
class Fileset {
  private readonly included: picomatch.Matcher[] = [];
  private readonly excluded: picomatch.Matcher[] = [];

  constructor(private readonly selectsAllByDefault: boolean) {}

  add(glob: string, negated: boolean): void {
    const path = glob.replace(/\/$/, '');
    const globs =
      path === '' ? ['**'] : /[*?]/.test(glob) && path === glob ? [path] : [path, `${path}/**`];
    (negated ? this.excluded : this.included).push(picomatch(globs, { dot: true }));
  }

  has(path: string): boolean {
    if (this.excluded.some((matches) => matches(path))) return false;
    if (this.included.length === 0) return this.selectsAllByDefault;
    return this.included.some((matches) => matches(path));
  }
}

export function projectInputs(
  node: ProjectGraphProjectNode,
  nxJson: NxJsonConfiguration,
): ProjectInputs {
  const named: NamedInputs = {
    default: ['{projectRoot}/**/*'],
    ...nxJson.namedInputs,
    ...node.data.namedInputs,
  };
  const definitions = 'production' in named ? expand(node.name, named, 'production') : [];
  const [own, shared] = [new Fileset(true), new Fileset(false)];
  for (const fileset of definitions.flatMap(filesetOf)) {
    const negated = fileset.startsWith('!');
    const glob = fileset.slice(negated ? 1 : 0).replaceAll('{projectName}', node.name);
    if (/^\{projectRoot\}(?!\/\.\.)/.test(glob)) {
      own.add(glob.replace(/^\{projectRoot\}\/?/, ''), negated);
    } else {
      const path = glob.replace('{workspaceRoot}', '.').replaceAll('{projectRoot}', node.data.root);
      shared.add(posix.normalize(path), negated);
    }
  }
  return {
    own: (path) => CONFIGURATION.includes(path) || own.has(path),
    shared: (path) => shared.has(path),
    packages: definitions.flatMap((definition) =>
      typeof definition !== 'string' && 'externalDependencies' in definition
        ? definition.externalDependencies
        : [],
    ),
  };
}
