import { posix } from 'node:path';
import type { NxJsonConfiguration, ProjectGraphProjectNode } from '@nx/devkit';
import { ReleaseError } from '@orb/core';
import picomatch from 'picomatch/posix';

export type Definition = NonNullable<NxJsonConfiguration['namedInputs']>[string][number];
type NamedInputs = Readonly<Record<string, readonly Definition[]>>;

/** Some fields of a JSON file, by their dotted paths. */
export interface JsonFields {
  /** Relative to the workspace's root. */
  readonly path: string;
  readonly fields: readonly string[] | undefined;
  readonly excludeFields: readonly string[];
}

/** What one list of inputs selects in one project. Its exclusions hold within that list only. */
export interface Selection {
  /** For a file that the project owns, by its path in the project. */
  readonly own: (path: string) => boolean;
  /** For any file, by its path in the workspace. */
  readonly shared: (path: string) => boolean;
  readonly json: readonly JsonFields[];
  /** Named under `externalDependencies`. */
  readonly packages: readonly string[];
  /** Its `env` and `runtime` inputs, which are in no commit. */
  readonly unseen: readonly string[];
}

export function namedInputsOf(
  node: ProjectGraphProjectNode,
  nxJson: NxJsonConfiguration,
): NamedInputs {
  return { default: ['{projectRoot}/**/*'], ...nxJson.namedInputs, ...node.data.namedInputs };
}

function expand(
  project: string,
  named: NamedInputs,
  definitions: readonly Definition[],
  seen = new Set<string>(),
): Definition[] {
  return definitions.flatMap((definition) => {
    const isName =
      typeof definition === 'string' &&
      (Object.hasOwn(named, definition) || /^[\w-]+$/.test(definition));
    const name =
      typeof definition === 'string'
        ? isName && definition
        : 'input' in definition && definition.input;
    if (name === false) return [definition];
    const listed = named[name];
    if (!listed) {
      throw new ReleaseError(
        'invalid-named-input',
        `The inputs of ${project} refer to "${name}", which is not defined.`,
        'Define it under "namedInputs" in nx.json, or remove the reference.',
      );
    }
    return seen.has(name) ? [] : expand(project, named, listed, seen.add(name));
  });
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

/** `definitions` are about this project alone. */
export function select(
  node: ProjectGraphProjectNode,
  named: NamedInputs,
  definitions: readonly Definition[],
): Selection {
  const [own, shared] = [new Fileset(true), new Fileset(false)];
  const json: JsonFields[] = [];
  const packages: string[] = [];
  const unseen: string[] = [];
  const inWorkspace = (glob: string): string =>
    posix.normalize(
      glob
        .replace('{workspaceRoot}', '.')
        .replaceAll('{projectRoot}', node.data.root)
        .replaceAll('{projectName}', node.name),
    );
  const addFileset = (fileset: string): void => {
    const negated = fileset.startsWith('!');
    const glob = fileset.slice(negated ? 1 : 0).replaceAll('{projectName}', node.name);
    if (!/^\{projectRoot\}(?!\/\.\.)/.test(glob)) shared.add(inWorkspace(glob), negated);
    else own.add(glob.replace(/^\{projectRoot\}\/?/, ''), negated);
  };
  for (const definition of expand(node.name, named, definitions)) {
    if (typeof definition === 'string') {
      addFileset(definition);
    } else if ('fileset' in definition) {
      addFileset(definition.fileset);
    } else if ('json' in definition) {
      const { fields, excludeFields = [] } = definition;
      json.push({ path: inWorkspace(definition.json), fields, excludeFields });
    } else if ('externalDependencies' in definition) {
      packages.push(...definition.externalDependencies.map((name) => name.replace(/^npm:/, '')));
    } else if ('env' in definition) {
      unseen.push(`$${definition.env}`);
    } else if ('runtime' in definition) {
      unseen.push(`the output of \`${definition.runtime}\``);
    }
  }
  return {
    own: (path) => own.has(path),
    shared: (path) => shared.has(path),
    json,
    packages,
    unseen,
  };
}
