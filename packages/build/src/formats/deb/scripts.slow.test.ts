import { existsSync, lstatSync, readFileSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { withScripts } from '@orb/testing/build-fixtures';
import { SERVICE, TIMER, UNITS, controlFile, debOf, repoWith } from '@orb/testing/debs';
import { ScratchSystem, output } from '@orb/testing/packaging';
import { requirePrograms } from '@orb/testing/programs';
import { scratchDirectory, writeFiles } from '@orb/testing/scratch';
import { beforeEach, describe, expect, test } from 'vitest';

beforeEach((context) => requirePrograms(context, 'dpkg-deb', 'readelf'));

describe('once installed', () => {
  beforeEach((context) => requirePrograms(context, 'deb-systemd-helper'));
  const WANTED = 'etc/systemd/system/multi-user.target.wants/acme.service';
  const TIMED = 'etc/systemd/system/timers.target.wants/acme.timer';
  const isLink = (system, path) =>
    lstatSync(join(system.root, path), { throwIfNoEntry: false }) !== undefined;

  test('dpkg installs, upgrades, removes and purges it', async () => {
    const repo = repoWith(
      `${UNITS}conf-files = ["opt/state"]\nassets = ["$auto", ["app.conf", "etc/"], ["app.conf", "opt/state"]]`,
      {
        'app/app.conf': 'first',
        'app/debian/app.acme.service': SERVICE,
        'app/debian/acme.timer': TIMER,
        'app/debian/postinst':
          '#!/bin/sh\nset -e\n#DEBHELPER#\necho "$1 $2" >> "$DPKG_ROOT/calls"\n',
      },
    );
    const system = new ScratchSystem();
    const read = (path) => readFileSync(join(system.root, path), 'utf8');
    system.dpkg('--install', await debOf(repo, { version: '1.0.0-rc.1' }));
    expect(output(join(system.root, 'usr/bin/app'))).toBe('app');
    expect(readlinkSync(join(system.root, WANTED))).toBe('/lib/systemd/system/acme.service');
    expect(isLink(system, TIMED)).toBe(true);
    expect(system.dpkg('--verify', 'app')).toBe('');

    // The administrator edits both files, and disables the timer.
    writeFiles(system.root, { 'etc/app.conf': 'edited', 'opt/state': 'edited', [TIMED]: null });
    repo.commit('feat: more', { 'app/app.conf': 'second' });
    system.dpkg('--refuse-downgrade', '--install', await debOf(repo, { version: '1.0.0' }));
    expect(read('calls')).toBe('configure \nconfigure 1.0.0~rc.1-1\n');
    expect([read('etc/app.conf'), read('opt/state')]).toEqual(['edited', 'edited']);
    expect([isLink(system, WANTED), isLink(system, TIMED)]).toEqual([true, false]);

    system.dpkg('--remove', 'app');
    expect(existsSync(join(system.root, 'usr/bin/app'))).toBe(false);
    expect(readlinkSync(join(system.root, 'etc/systemd/system/acme.service'))).toBe('/dev/null');
    expect(read('etc/app.conf')).toBe('edited');
    system.dpkg('--purge', 'app');
    expect(output('find', system.root, '-name', 'acme*', '-o', '-name', 'app*')).toBe('');
  });

  test('enable = false leaves a unit off, and users and folders are made', async (context) => {
    requirePrograms(context, 'systemd-sysusers', 'systemd-tmpfiles');
    const repo = repoWith(
      'systemd-units = { unit-name = "acme", unit-scripts = ".", enable = false }',
      {
        'app/acme.service': SERVICE,
        'app/app.sysusers': 'u acme - "Acme"\n',
        'app/acme.tmpfile': 'd /var/lib/acme 0750 - -\n',
      },
    );
    const system = new ScratchSystem();
    system.dpkg('--install', await debOf(repo));
    expect(isLink(system, WANTED)).toBe(false);
    expect(readFileSync(join(system.root, 'etc/passwd'), 'utf8')).toMatch(/^acme:/m);
    expect(existsSync(join(system.root, 'var/lib/acme'))).toBe(true);
  });

  test.for([
    ['', ['start', '', 'restart', 'stop']],
    ['start = false', ['', '', 'try-restart', 'stop']],
    ['restart-after-upgrade = false', ['start', 'stop', 'start', 'stop']],
    ['restart-after-upgrade = false, stop-on-upgrade = false', ['start', '', 'start', 'stop']],
  ] as const)(
    'where systemd runs, { %s } starts and stops as cargo-deb does',
    async ([keys, expected]) => {
      const repo = repoWith(`maintainer-scripts = "."\nsystemd-units = { ${keys} }`, {
        'app/service': SERVICE,
      });
      const deb = await debOf(repo);
      const quiet = '#!/bin/sh\n';
      const log = join(scratchDirectory(), 'log');
      const { PATH } = withScripts({
        'deb-systemd-invoke': `#!/bin/sh\necho "$*" > ${log}\n`,
        'deb-systemd-helper': quiet,
        systemctl: quiet,
      });
      const calls = [
        ['postinst', 'configure', ''],
        ['prerm', 'upgrade', '2'],
        ['postinst', 'configure', '1'],
        ['prerm', 'remove'],
      ];
      const invoked = calls.map(([name, ...args]) => {
        writeFiles('/', { [log]: '' });
        const script = controlFile(deb, name).replaceAll('/run/systemd/system', repo.root);
        output('env', `PATH=${PATH}`, 'sh', '-c', script, name!, ...args);
        return readFileSync(log, 'utf8').replace(' app.service\n', '');
      });
      expect(invoked).toEqual(expected);
    },
  );
});
