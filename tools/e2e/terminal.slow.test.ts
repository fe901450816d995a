import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Monorepo, RANDOM_BUILD } from '../testing/monorepo';
import { requirePrograms } from '../testing/programs';
import { orbRelease } from '../testing/run';
import { scratchDirectory } from '../testing/scratch';
import { openTerminal } from '../testing/terminal';

const BASH = ['bash', '--norc', '--noprofile'];

test("Nx's terminal UI shows a build as it runs, each result in its own pane, and a summary afterwards", async (context) => {
  const gate = join(scratchDirectory(), 'open');
  const components = {
    foo: { build: `echo "made foo"; until [ -e ${gate} ]; do sleep 0.2; done; ${RANDOM_BUILD}` },
    'foo-bar': { build: 'echo "broke foo-bar"; exit 3' },
    solo: { build: RANDOM_BUILD },
  };
  const repo = Monorepo.create({ components });
  expect((await repo.orb('release solo')).status).toBe(0);
  // As at a keyboard: the plugin runs in a process of the daemon's, far from the terminal.
  const env = { NX_DAEMON: 'true', NX_ISOLATE_PLUGINS: undefined };
  context.onTestFinished(async () => void (await repo.nx('daemon --stop', env)));
  const terminal = openTerminal(context, repo.root, BASH, env);
  terminal.press(
    'node_modules/.bin/nx run-many -t release-component --tui-auto-exit=false',
    'Enter',
  );

  await terminal.shows(/nx-orb-release:release-component 1/);
  terminal.press('Space');
  await terminal.shows(/Building foo.* \(\d+s\): made foo/);
  writeFileSync(gate, '');
  await terminal.shows(/3\/3 \(/);

  const paneOf = async (name) => {
    // Unpins the last pane, and replaces the filter of the list.
    terminal.press('0', '/', ...Array(10).fill('BSpace'), `${name}:`, 'Enter');
    await terminal.shows(new RegExp(`> +\\S +${name}:release-component`));
    terminal.press('1');
    return terminal.shows(new RegExp(`┌ +\\S +${name}:release-component.*\\d+ released`, 's'));
  };
  const failed = await paneOf('foo-bar');
  expect(failed).toMatch(/broke foo-bar.*error\[build-failed\]/s);
  expect(failed).not.toContain('made foo');
  const released = await paneOf('foo');
  expect(released).toMatch(/made foo.*Released foo\/v0\.0\.1\+KK/s);
  expect(released).not.toContain('broke');

  terminal.press('q');
  await terminal.shows(
    /foo +released +foo\/v0\.0\.1\+KK\n +foo-bar +failed +The build of foo-bar failed.*\n +solo +skipped +unchanged since solo\/v0\.0\.1\+KK/,
  );
});

test.for([
  ['bash --norc --noprofile', 'eval "$(orb-release completion bash)"'],
  ['zsh -f', 'autoload -U compinit; compinit -u -D; eval "$(orb-release completion zsh)"'],
  ['fish --private', 'orb-release completion fish | source; set fish_autosuggestion_enabled 0'],
])('%s completes commands, components, flags, tags and files', async ([line, setUp], context) => {
  const shell = line.split(' ');
  requirePrograms(context, shell[0]);
  const repo = Monorepo.create({ release: false, components: { 'foo-bar': { release: true } } });
  repo.git('tag', 'solo/v0.0.1+KK');
  const PATH = `${repo.root}/node_modules/.bin:${process.env.PATH}`;
  const terminal = openTerminal(context, repo.root, shell, { PATH, HOME: scratchDirectory() });
  terminal.press(`${setUp}; echo set' 'up`, 'Enter');
  await terminal.shows(/^set up/m);

  for (const [typed, completed] of [
    ['rel', /orb-release release$/m],
    ['release --dry-run f', /release --dry-run foo-bar$/m],
    ['plan --prer', /plan --prerelease$/m],
    ['publish --tag=s', /publish --tag=solo\/v0\.0\.1\+KK$/m],
    ['build --plan nx.', /build --plan nx\.json$/m],
  ]) {
    terminal.press('C-u', `orb-release ${typed}`, 'Tab');
    await terminal.shows(completed);
  }
});

test('completion names the shells that it knows, and is silent outside a repository', async () => {
  const refused = await Monorepo.create().orb('completion csh');
  expect([refused.status, refused.stderr]).toEqual([2, expect.stringContaining('bash, zsh, fish')]);
  expect((await orbRelease(scratchDirectory(), ['__complete', 'plan', ''])).output).toBe('');
});
