import { expect, test } from 'vitest';
import { Monorepo, builtBy, nxJson } from '../testing/monorepo';
import { TestRepo } from '../testing/repo';
import { orbRelease } from '../testing/run';
import { scratchDirectory } from '../testing/scratch';

const foo = (options) => ({ components: { foo: options } });
const untouched = () => undefined;

test.concurrent.each([
  ['an unknown component', {}, untouched, 'fooo', 1, /no component "fooo".*Did you mean "foo"/s],
  ['a library', {}, untouched, 'shared', 1, /shared is a library/],
  [
    'a component that is never released',
    foo({ release: false }),
    untouched,
    'foo',
    1,
    /never released/,
  ],
  [
    'no orb release',
    { orbRelease: undefined },
    untouched,
    'foo',
    1,
    /No orb release.*--orb-release=KK/s,
  ],
  [
    'a malformed orb release in nx.json',
    { orbRelease: 'K' },
    untouched,
    'foo',
    1,
    /"orbRelease" must be two capital/,
  ],
  ['a malformed --orb-release', {}, untouched, 'foo --orb-release=kk', 2, /two capital letters/],
  ['a malformed channel', {}, untouched, 'foo --prerelease=a.b', 2, /not a prerelease channel/],
  ['an empty channel', {}, untouched, 'foo --prerelease=', 2, /empty value/],
  ['a flag that swallows --dry-run', {}, untouched, 'foo --artifacts --dry-run', 2, /has no value/],
  ['a malformed version', {}, untouched, 'foo --release-as=1.2', 2, /three numbers/],
  ['an unknown flag', {}, untouched, 'foo --dryrun', 2, /unknown option.*--dry-run/s],
  ['--version', {}, untouched, 'foo --version=1.2.3', 2, /--release-as/],
  ['--version with a space', {}, untouched, 'foo --version 1.2.3', 2, /--release-as/],
  ['no component', {}, untouched, '--force', 2, /--affected/],
  [
    'an unknown option',
    { branchs: [] },
    untouched,
    'foo',
    1,
    /"branchs" is not an option.*"branches"/s,
  ],
  [
    'an unknown component option',
    foo({ input: [] }),
    untouched,
    'foo',
    1,
    /components.foo.input.*"inputs"/s,
  ],
  [
    'options for no component',
    { components: { sollo: { release: false } } },
    untouched,
    '--affected',
    1,
    /"solo"/,
  ],
  [
    'an unknown remote',
    { remote: 'upstream' },
    untouched,
    'foo',
    1,
    /no remote "upstream", only origin/,
  ],
  [
    'a broken nx.json',
    {},
    (repo) => repo.write({ 'nx.json': '{\n"a": }' }),
    'foo',
    1,
    /nx\.json:2/,
  ],
  [
    'an nx.json in a legacy encoding',
    {},
    (repo) => repo.write({ 'nx.json': Buffer.from('{\n"a": "é" }', 'latin1') }),
    'foo',
    1,
    /nx\.json:2: this is not UTF-8/,
  ],
  [
    'a broken manifest',
    {},
    (repo) => repo.land('x', { 'foo/Cargo.toml': '[package]\nname =\n' }),
    'foo',
    1,
    /foo\/Cargo\.toml.*2/,
  ],
  [
    'an edited input',
    {},
    (repo) => repo.write({ 'shared/src/lib.rs': '' }),
    'foo',
    1,
    /uncommitted.*shared\/src\/lib\.rs/,
  ],
  [
    'an untracked input',
    {},
    (repo) => repo.write({ 'foo/src/new.rs': '' }),
    'foo',
    1,
    /uncommitted.*new\.rs/,
  ],
  [
    'another branch',
    {},
    (repo) => repo.git('checkout', '-q', '-b', 'topic'),
    'foo',
    1,
    /branch topic.*--prerelease/s,
  ],
  [
    'an unpushed commit',
    {},
    (repo) => repo.commit('local'),
    'foo',
    1,
    /not on origin's main.*Push/s,
  ],
  [
    'no git identity',
    {},
    (repo) => repo.git('config', '--remove-section', 'user'),
    'foo',
    1,
    /no identity.*user\.name/s,
  ],
  [
    'an unreachable remote',
    {},
    (repo) => repo.git('remote', 'set-url', 'origin', '/nowhere'),
    'foo',
    1,
    /Could not list/,
  ],
  ['a failed build', builtBy('echo broken; exit 3'), untouched, 'foo', 1, /broken.*build-failed/s],
  ['a build without an artifact', builtBy('true'), untouched, 'foo', 1, /no-artifact/],
  [
    'two artifacts with one name',
    foo({
      build: 'mkdir -p target/a target/b && echo 1 | tee target/a/x target/b/x',
      artifacts: ['target/*/x'],
    }),
    untouched,
    'foo',
    1,
    /target\/a\/x.*target\/b\/x/s,
  ],
])(
  '%s is refused with a remedy, and leaves nothing',
  async (_, options, arrange, args, status, message) => {
    const repo = Monorepo.create({ ...builtBy(), ...options });
    arrange(repo);
    const before = repo.git('status', '--porcelain');
    const result = await repo.orb(`release ${args} --json`);
    expect([result.status, result.stderr]).toEqual([status, expect.stringMatching(message)]);
    expect(result.stderr).not.toMatch(/^\s+at /m);
    expect((result.json().error ?? result.json().failed[0]).remedy).toMatch(/\w/);
    expect([repo.tags(), repo.remote.tags(), repo.shelved()]).toEqual([[], [], []]);
    expect(repo.git('status', '--porcelain')).toBe(before);
  },
);

test.concurrent('uncommitted files that are no inputs stop nothing', async () => {
  const repo = Monorepo.create();
  repo.write({ 'foo/NOTES.md': 'x', 'solo/src/main.rs': '', 'scratch.txt': '' });
  expect((await repo.orb('release foo')).status).toBe(0);
});

test.concurrent('published files are no uncommitted inputs, even inside a crate', async () => {
  const destinations = [{ type: 'directory', path: 'foo/shelf' }];
  const repo = Monorepo.create({ ...builtBy(), destinations }, { 'foo/shelf/README.md': '' });
  expect((await repo.orb('release foo')).status).toBe(0);
  expect((await repo.orb('release foo')).output).toMatch('unchanged since foo/v0.0.1+KK');
});

test.concurrent('a repository with no commits, and a folder that is none, say so', async () => {
  const [empty, folder] = [TestRepo.init(), scratchDirectory()];
  empty.write({ 'nx.json': nxJson({}) });
  expect((await orbRelease(empty.root, ['release', 'foo'])).stderr).toMatch('no commits');
  expect((await orbRelease(folder, ['plan'])).stderr).toMatch('not in a git checkout');
});

test.concurrent("a remote's password is never printed", async () => {
  const repo = Monorepo.create();
  repo.git('remote', 'set-url', 'origin', 'nosuch://user:hunter2secret@localhost/repo');
  const result = await repo.orb('release foo --json');
  expect([result.status, result.output.includes('hunter2secret')]).toEqual([1, false]);
});
