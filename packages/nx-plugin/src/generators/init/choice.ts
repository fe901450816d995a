import {
  type Options,
  type PluginEntry,
  componentOptions,
  isInScope,
  readCrateGraph,
} from '@orb/api';
import { didYouMean, usage } from '@orb/core';
import { declaredProjects, findJsonFiles, namedProjects } from '../../inference/declared-projects';

/** A component in the working directory, released or not. */
export interface Found {
  readonly name: string;
  readonly folder: string;
}

type Fields = Readonly<Record<string, unknown>>;

export async function findComponents(
  root: string,
  options: Options,
  scope: Pick<PluginEntry, 'include' | 'exclude'>,
): Promise<Found[]> {
  const crates = await readCrateGraph(root, options, []);
  const declared =
    options.nxProjects.length > 0 ? await declaredProjects(root, await findJsonFiles(root)) : [];
  const projects = (await namedProjects(declared, options.nxProjects)).filter(
    (project) => !crates.some(({ directory }) => (directory || '.') === project.root),
  );
  return [
    ...crates
      .filter(({ component, manifestPath }) => component && isInScope(scope, manifestPath))
      .map(({ name, directory }) => ({ name, folder: directory || '.' })),
    ...projects
      .filter(({ file }) => isInScope(scope, file))
      .map(({ name, root }) => ({ name, folder: root })),
  ];
}

export function releasedNames(found: readonly Found[], options: Options): string[] {
  return found
    .map(({ name }) => name)
    .filter((name) => componentOptions(options, name).release !== false);
}

/** There is a choice to make, and nx.json shows no sign that anyone has made it. */
export function isOpenQuestion(found: readonly Found[], options: Options): boolean {
  return (
    found.length > 1 &&
    found.every(({ name }) => componentOptions(options, name).release === undefined)
  );
}

/** The names that an answer chooses. */
export function parseChoice(answer: string, found: readonly Found[]): string[] {
  const names = found.map(({ name }) => name);
  if (answer === 'all' && !names.includes(answer)) return names;
  if (answer === 'none' && !names.includes(answer)) return [];
  const words = answer.split(/[\s,]+/).filter(Boolean);
  const stray = words.length === 0 ? answer : words.find((word) => !names.includes(word));
  if (stray === undefined) return words;
  throw usage(
    `There is no component "${stray}".`,
    `${didYouMean(stray, names)}Choose among ${[...names, 'all', 'none'].join(', ')}.`,
  );
}

/** The changes to the written options. Unless all are chosen, components opt in, and so do later ones. */
export function choiceOptions(
  chosen: readonly string[],
  found: readonly Found[],
  written: Fields,
): Fields {
  const all = found.length > 0 && found.every(({ name }) => chosen.includes(name));
  const entries = new Map(Object.entries((written.components ?? {}) as Record<string, Fields>));
  for (const { name } of found) {
    const rest = Object.entries(entries.get(name) ?? {}).filter(([key]) => key !== 'release');
    const own = !all && chosen.includes(name) ? [...rest, ['release', true] as const] : rest;
    if (own.length > 0) entries.set(name, Object.fromEntries(own));
    else entries.delete(name);
  }
  return {
    release: all ? undefined : false,
    components: entries.size > 0 ? Object.fromEntries(entries) : undefined,
  };
}
