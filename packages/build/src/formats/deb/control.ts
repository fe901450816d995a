import { readFile } from 'node:fs/promises';
import { posix, resolve } from 'node:path';
import { sourceFile } from '../source-file';
import { relationsFor } from './architecture';
import { continuation } from './documents';
import { type PackageFile, type Recipe, singleLine } from './recipe';
import { invalidTable } from './table';

const WIDTH = 78;
const RELATIONS = {
  'Pre-Depends': 'pre-depends',
  Recommends: 'recommends',
  Suggests: 'suggests',
  Enhances: 'enhances',
  Conflicts: 'conflicts',
  Breaks: 'breaks',
  Replaces: 'replaces',
  Provides: 'provides',
} as const;

/** Breaks a long line at spaces. A longer word, such as a URL, stays whole. */
function wrapped(line: string): string[] {
  if (line.length <= WIDTH) return [line];
  return line.match(new RegExp(`\\S.{0,${WIDTH - 1}}(?= |$)|\\S+`, 'gu')) ?? [];
}

async function extendedDescription(recipe: Recipe): Promise<string> {
  const { table, crate } = recipe;
  if (table['extended-description'] !== undefined) return table['extended-description'];
  const file = table['extended-description-file'];
  const path = file === undefined ? crate.readme : resolve(crate.directory, file);
  return path ? readFile(await sourceFile(recipe, path, 'its long description'), 'utf8') : '';
}

/** One line of summary, then the rest. A summary that is too long runs on into the rest. */
async function description(recipe: Recipe): Promise<string> {
  const { name } = recipe.request.component;
  const [summary, ...overflow] = wrapped(
    singleLine(recipe.crate.description ?? `Rust program ${name}`),
  );
  const paragraphs = [overflow.join(' '), (await extendedDescription(recipe)).trim()];
  const rest = paragraphs.filter(Boolean).join('\n\n') || `This package holds the crate ${name}.`;
  const lines = rest.split(/\r?\n/).map((line) => line.replace(/\p{Cc}/gu, ' ').trimEnd());
  return `${summary}\n${continuation(lines.flatMap(wrapped))}`.trimEnd();
}

export interface ControlFacts {
  readonly architecture: string;
  readonly depends: readonly string[];
  /** In KiB. */
  readonly installedSize: number;
}

export async function controlText(recipe: Recipe, facts: ControlFacts): Promise<string> {
  const { table, crate } = recipe;
  const related = Object.entries(RELATIONS).map(([field, key]) => [
    field,
    relationsFor(table[key] ?? '', facts.architecture).join(', '),
  ]);
  const fields = [
    ['Package', recipe.name],
    ['Version', recipe.version],
    ['Architecture', facts.architecture],
    ['Maintainer', recipe.maintainer],
    ['Installed-Size', String(facts.installedSize)],
    ['Depends', facts.depends.join(', ')],
    ...related,
    ['Section', singleLine(table.section)],
    ['Priority', singleLine(table.priority)],
    ['Homepage', singleLine(crate.homepage ?? '')],
    ['Description', await description(recipe)],
  ];
  return fields.map(([name, value]) => (value ? `${name}: ${value}\n` : '')).join('');
}

/** The files whose local changes dpkg keeps: those in /etc, and those that `conf-files` names. */
export function configurationFiles(recipe: Recipe, files: readonly PackageFile[]): string[] {
  const named = recipe.table['conf-files'].map((path) => posix.join('/', path));
  const held = files.filter((file) => !('link' in file)).map(({ path }) => `/${path}`);
  const absent = named.find((path) => !held.includes(path));
  if (absent !== undefined) {
    throw invalidTable(
      recipe.request.component.name,
      `"conf-files" names ${absent}, which no asset installs`,
      'Add it to "assets", or take it out of "conf-files".',
    );
  }
  return held.filter((path) => path.startsWith('/etc/') || named.includes(path)).sort();
}
