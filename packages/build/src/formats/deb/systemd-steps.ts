import { quoteForSh } from '@orb/core';
import type { Unit } from './units';

export type ScriptName = 'preinst' | 'postinst' | 'prerm' | 'postrm';

/** `DPKG_ROOT` is set while dpkg fills another root, whose services do not run here. */
const SYSTEMD_RUNS = '[ -z "${DPKG_ROOT:-}" ] && [ -d /run/systemd/system ]';
const CONFIGURING = '[ "$1" = configure ] || [ "${1#abort-}" != "$1" ]';
const RELOAD = 'systemctl --system daemon-reload >/dev/null || true';

function quoted(word: string): string {
  return /^[\w.-]+$/.test(word) ? word : quoteForSh(word);
}

function when(condition: string, lines: readonly string[]): string[] {
  if (lines.length === 0) return [];
  return [`if ${condition}; then`, ...lines.map((line) => `  ${line}`), 'fi'];
}

function installed(program: string): string {
  return `command -v ${program} >/dev/null`;
}

/** Debian's two wrappers keep an administrator's choices: a disabled unit, and policy-rc.d. */
function call(program: 'helper' | 'invoke', action: string, units: readonly Unit[]): string[] {
  if (units.length === 0) return [];
  const names = units.map(({ name }) => quoted(name)).join(' ');
  return [`deb-systemd-${program} ${action} ${names} >/dev/null || true`];
}

function enable(unit: Unit): string[] {
  // was-enabled holds for a unit that is new, and not for one that was disabled since.
  const wasEnabled = `deb-systemd-helper --quiet was-enabled ${quoted(unit.name)}`;
  const known = `deb-systemd-helper debian-installed ${quoted(unit.name)}`;
  return [
    ...call('helper', 'unmask', [unit]),
    ...when(
      unit.entry.enable ? wasEnabled : `${known} && ${wasEnabled}`,
      call('helper', 'enable', [unit]),
    ),
    ...call('helper', 'update-state', [unit]),
  ];
}

/** Applies the package's files in one of systemd's folders, such as `sysusers.d`. */
function apply(kind: string, flags: string, paths: readonly string[]): string[] {
  const names = paths
    .filter((path) => path.startsWith(`usr/lib/${kind}.d/`))
    .map((path) => quoted(path.slice(path.lastIndexOf('/') + 1)));
  const command = `systemd-${kind} \${DPKG_ROOT:+--root="$DPKG_ROOT"} ${flags}${names.join(' ')}`;
  return when(installed(`systemd-${kind}`), names.length > 0 ? [`${command} || true`] : []);
}

function startOrRestart(units: readonly Unit[]): string[] {
  if (units.length === 0) return [];
  const started = units.filter(({ entry }) => entry.start);
  const restarts = ({ entry }: Unit): boolean => entry['restart-after-upgrade'];
  return [
    RELOAD,
    // The second argument is the version that was installed before.
    ...when('[ -z "${2:-}" ]', call('invoke', 'start', started)),
    ...when('[ -n "${2:-}" ]', [
      ...call('invoke', 'restart', started.filter(restarts)),
      ...call(
        'invoke',
        'start',
        started.filter((unit) => !restarts(unit)),
      ),
      ...call(
        'invoke',
        'try-restart',
        units.filter((unit) => !unit.entry.start && restarts(unit)),
      ),
    ]),
  ];
}

/** The lines of shell that look after `units`, in a package that holds these `paths`. */
export function systemdSteps(
  units: readonly Unit[],
  paths: readonly string[],
): Record<ScriptName, string[]> {
  const installable = units.filter((unit) => unit.installable);
  const pausing = units.filter(
    ({ entry }) => entry.start && entry['stop-on-upgrade'] && !entry['restart-after-upgrade'],
  );
  return {
    preinst: [],
    postinst: when(CONFIGURING, [
      // The users come first, since tmpfiles may give folders to them.
      ...apply('sysusers', '', paths),
      ...apply('tmpfiles', '--create ', paths),
      ...when(installed('deb-systemd-helper'), installable.flatMap(enable)),
      ...when(SYSTEMD_RUNS, startOrRestart(units)),
    ]),
    prerm: when(SYSTEMD_RUNS, [
      ...when('[ "$1" = remove ]', call('invoke', 'stop', units)),
      ...when('[ "$1" = upgrade ]', call('invoke', 'stop', pausing)),
    ]),
    postrm: [
      // A mask turns a unit off, and keeps the record of whether it was enabled for a reinstall.
      ...when(installed('deb-systemd-helper'), [
        ...when('[ "$1" = remove ]', call('helper', 'mask', installable)),
        ...when('[ "$1" = purge ]', [
          ...call('helper', 'purge', installable),
          ...call('helper', 'unmask', installable),
        ]),
      ]),
      ...when(`[ "$1" = remove ] && ${SYSTEMD_RUNS}`, units.length > 0 ? [RELOAD] : []),
    ],
  };
}
