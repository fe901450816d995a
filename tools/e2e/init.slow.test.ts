import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'jsonc-parser';
import { expect, test } from 'vitest';
import { generate } from '../testing/generators';
import { CRATES, Monorepo } from '../testing/monorepo';
import { requirePrograms } from '../testing/programs';
import { TestRepo } from '../testing/repo';
import { type Files, scratchDirectory, writeFiles } from '../testing/scratch';

const read = (root: string, name: string) => readFileSync(join(root, name), 'utf8');
const optionsOf = (root: string) => JSON.parse(read(root, 'nx.json')).plugins.at(-1).options;

function folderWith(files: Files): string {
  const root = scratchDirectory();
  writeFiles(root, { ...CRATES, ...files });
  return root;
}

test('sets up a repository that had no Nx, and changes nothing the second time', async () => {
  const repo = Monorepo.create();
  repo.land('chore: no Nx', { 'nx.json': null, '.gitignore': 'node_modules\ntarget' });

  const { status, output } = await repo.nx('g nx-orb-release:init --orb-release=LL');

  expect(status, output).toBe(0);
  expect(output).toContain('Found 3 components: foo, foo-bar, solo\nTags end in +LL.');
  expect(output).toMatch(/Next:\n +npx orb-release plan .*\n +npx nx g nx-orb-release:ci/);
  expect(read(repo.root, '.gitignore')).toBe(
    'node_modules\ntarget\n.nx/\n/dist/releases/\n/dist/components/\n',
  );
  expect(repo.git('status', '--porcelain')).toBe(' M .gitignore\n?? nx.json');
  expect((await repo.orb('plan solo')).stdout).toContain('solo/v0.0.1+LL');
  expect((await generate(repo.root, 'init', { orbRelease: 'LL' })).changed).toEqual([]);
  expect((await generate(repo.root, 'init')).changed).toEqual([]);
});

test('asks on a terminal until the answers are an orb release and components', async (context) => {
  requirePrograms(context, 'script');
  const repo = Monorepo.create({}, { 'nx.json': '{ "analytics": false }' });
  const command = 'node_modules/.bin/nx g nx-orb-release:init';
  const child = spawn('script', ['-qec', command, '/dev/null'], {
    cwd: repo.root,
    env: { ...process.env, CI: undefined },
  });
  const answers = ['K1', 'mm', 'sol', '1, solo'];
  let [screen, given] = ['', 0];
  child.stdout.on('data', (chunk) => {
    screen += chunk;
    const asked = screen.split(/Which (?:orb release|should be released)/).length - 1;
    if (asked > given && given < answers.length) child.stdin.write(`${answers[given++]}\n`);
  });

  expect(await once(child, 'close'), screen).toEqual([0, null]);
  expect(screen).toMatch(/ 1 +foo +foo\r\n +2 +foo-bar +foo-bar\r\n +3 +solo +solo\r\n/);
  expect(screen).toContain('There is no component "sol". Did you mean "solo"?');
  expect(optionsOf(repo.root)).toEqual({
    orbRelease: 'MM',
    release: false,
    components: { foo: { release: true }, solo: { release: true } },
  });
});

test('without a terminal says how to choose, and a choice leaves other options and comments alone', async () => {
  const options = `{ "orbRelease": "KK", "nxProjects": ["web"], "components": {
    // Sounds
    "foo": { "inputs": ["assets"] } } }`;
  const root = folderWith({
    'nx.json': `{ "plugins": [{ "plugin": "nx-orb-release", "exclude": ["solo/**"], "options": ${options} }] }`,
    'web/project.json': '{}',
  });
  const after = async (release?: string) => {
    const { printed } = await generate(root, 'init', { release });
    const { release: forAll, components } = parse(read(root, 'nx.json')).plugins[0].options;
    return { printed, written: [forAll, components] };
  };
  const foo = { inputs: ['assets'] };

  const unasked = await after();
  expect(unasked.printed).toContain('Found 3 components: foo, foo-bar, web\n');
  expect(unasked.printed).toContain('nx g nx-orb-release:init --release=NAME,NAME');
  expect(unasked.written).toEqual([undefined, { foo }]);

  const some = await after('web,foo');
  expect(some.printed).toMatch(/Found 2 components: foo, web\n.*Not released: foo-bar\./s);
  expect(some.written).toEqual([false, { foo: { ...foo, release: true }, web: { release: true } }]);
  expect((await generate(root, 'init')).changed).toEqual([]);

  const none = await after('none');
  expect(none.printed).toContain('Found 3 components, and none is released yet.');
  expect(none.written).toEqual([false, { foo }]);
  expect((await after('all')).written).toEqual([undefined, { foo }]);
  expect(read(root, 'nx.json')).toContain('// Sounds');
  await expect(after('solo')).rejects.toThrow('There is no component "solo".');
});

test('takes the suffix from the flag, or else nx.json, or else the latest among the tags', async () => {
  const repo = TestRepo.init(CRATES);
  for (const tag of ['foo/v0.0.9+JJ', 'solo/v0.0.1+KK', 'solo/v0.0.2+build5', 'notes+ZZ'])
    repo.git('tag', tag);
  const suffixAfter = async (flags?: object) => {
    await generate(repo.root, 'init', flags);
    return optionsOf(repo.root).orbRelease;
  };
  expect(await suffixAfter()).toBe('KK');
  expect(await suffixAfter({ orbRelease: 'AA' })).toBe('AA');
  expect(await suffixAfter()).toBe('AA');
  expect(await suffixAfter({ orbRelease: false })).toBe(false);
  expect(await suffixAfter()).toBe(false);
});

test('with no tags and no terminal, guesses no suffix and says how to set it', async () => {
  const root = folderWith({});
  const { printed } = await generate(root, 'init');
  expect(optionsOf(root)).toEqual({});
  expect(printed).toContain('nx g nx-orb-release:init --orb-release=KK');
  await expect(generate(root, 'ci')).rejects.toThrow('nx.json sets no orb release');
});

test('releases from the default branch, where that is not main', async () => {
  const repo = TestRepo.init(CRATES);
  repo.git('branch', '-m', 'master');
  repo.git('switch', '-qc', 'add-releases');
  await generate(repo.root, 'init', { orbRelease: 'KK' });
  expect(optionsOf(repo.root).branches).toEqual(['master']);
});

test('keeps the comments, byte-order mark, tabs and line ends of the files it edits', async () => {
  const head = '\uFEFF{\r\n\t// Ours\r\n\t"defaultBase": "main", /* why */\r\n\t"plugins": [\r\n';
  const root = folderWith({
    'nx.json': `${head}\t\t// First\r\n\t\t"other"\r\n\t]\r\n}\r\n`,
    '.gitignore': '/dist\r\n**/node_modules\r\n',
  });
  await generate(root, 'init', { orbRelease: 'KK' });
  const entry = `\t\t{\n\t\t\t"plugin": "nx-orb-release",\n\t\t\t"options": {\n\t\t\t\t"orbRelease": "KK"\n\t\t\t}\n\t\t}`;
  expect(read(root, 'nx.json')).toBe(
    head + `\t\t// First\n\t\t"other",\n${entry}\n\t]\n}\n`.replaceAll('\n', '\r\n'),
  );
  expect(read(root, '.gitignore')).toBe('/dist\r\n**/node_modules\r\n.nx/\r\n');
});

const REGISTERED = { plugin: 'nx-orb-release', options: { orbRelease: 'KK' } };

test.each([
  ['a bare name', { plugins: ['nx-orb-release', 'other'] }, [REGISTERED, 'other']],
  ['an entry without options', { plugins: [{ plugin: 'nx-orb-release' }] }, [REGISTERED]],
  ['inherited plugins', { extends: './base.json' }, ['inherited', REGISTERED]],
])('registers the plugin once, given %s', async (_, nxJson, plugins) => {
  const root = folderWith({
    'nx.json': JSON.stringify(nxJson),
    'base.json': '{ "plugins": ["inherited"] }',
  });
  await generate(root, 'init', { orbRelease: 'KK' });
  expect(JSON.parse(read(root, 'nx.json')).plugins).toEqual(plugins);
});

test('lists no component that is never released, and says so where there is none', async () => {
  const options = { orbRelease: 'KK', components: { foo: { release: false } } };
  const root = folderWith({ 'nx.json': JSON.stringify({ plugins: [{ ...REGISTERED, options }] }) });
  expect((await generate(root, 'init')).printed).toContain('Found 2 components: foo-bar, solo\n');
  expect((await generate(scratchDirectory(), 'init')).printed).toContain('Found no crate');
});

test("under Nx's wrapper, ignores none of its files and names commands that exist there", async () => {
  const root = folderWith({ '.nx/nxw.js': '', '.gitignore': '.nx/installation\n' });
  const { printed } = await generate(root, 'init', { orbRelease: 'KK' });
  expect(read(root, '.gitignore')).toBe('.nx/installation\n/dist/releases/\n/dist/components/\n');
  expect(printed).toContain('./nx g nx-orb-release:ci');
  expect(printed).not.toContain('npx');
});

test.each([
  ['{}', { orbRelease: 'kk' }, '"kk" is not an orb release'],
  ['{ "plugins": [', {}, 'nx.json is not JSON'],
  [Buffer.from('{ "a": "é" }', 'latin1'), {}, 'nx.json:1: this is not UTF-8'],
  ['{ "plugins": {} }', {}, 'malformed "plugins"'],
  [
    '{ "plugins": [{ "plugin": "nx-orb-release", "options": { "branchs": [] } }] }',
    {},
    '"branches"',
  ],
])('refuses %s with %j', async (nxJson, flags, cause) => {
  await expect(generate(folderWith({ 'nx.json': nxJson }), 'init', flags)).rejects.toThrow(cause);
});
