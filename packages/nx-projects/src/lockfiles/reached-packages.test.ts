import { describeReason } from '@orb/core';
import { describe, expect, test } from 'vitest';
import type { Lockfile } from './lockfile';
import { parseNpmLockfile } from './npm-lockfile';
import { parsePnpmLockfile } from './pnpm-lockfile';
import { compareReach, reach } from './reached-packages';
import { parseYarnLockfile } from './yarn-lockfile';

const NEEDS = [{ chain: ['web'], folder: 'apps/web', name: '@s/a', range: '^1.0.0' }];

function changes(before: Lockfile, after: Lockfile): string[] {
  return compareReach(reach(before, NEEDS), reach(after, NEEDS)).map(describeReason);
}

function npm(packages: object): Lockfile {
  return parseNpmLockfile(JSON.stringify({ lockfileVersion: 3, packages }));
}

/** In each, `@s/a` uses b at `used`, and something else uses b at `unused`. */
const FORMATS: Record<string, (used: string, unused: string, hash: string) => Lockfile> = {
  npm: (used, unused, hash) =>
    npm({
      'apps/web/node_modules/@s/a': { version: '1.0.0', dependencies: { b: '^1' } },
      'apps/web/node_modules/b': {
        version: used,
        integrity: hash,
        peerDependencies: { '@s/a': '*' },
      },
      'node_modules/b': { version: unused },
    }),
  'pnpm 6': (used, unused, hash) =>
    parsePnpmLockfile(`lockfileVersion: '6.0'
dependencies:
  '@s/a': { specifier: ^1.0.0, version: 1.0.0(b@${used}) }
packages:
  /@s/a@1.0.0(b@${used}):
    resolution: { integrity: a }
    dependencies: { b: ${used} }
  /b@${used}:
    resolution: { integrity: ${hash} }
  /b@${unused}:
    resolution: { integrity: x }
`),
  'pnpm 9': (used, unused, hash) =>
    parsePnpmLockfile(`lockfileVersion: '9.0'
importers:
  apps/web:
    dependencies:
      '@s/a': { specifier: ^1.0.0, version: 1.0.0(b@${used}) }
packages:
  '@s/a@1.0.0': { resolution: { integrity: a } }
  b@${used}: { resolution: { integrity: ${hash} } }
  b@${unused}: { resolution: { integrity: x } }
snapshots:
  '@s/a@1.0.0(b@${used})':
    dependencies: { alias: b@${used} }
  b@${used}: {}
  b@${unused}: {}
`),
  'Yarn 1': (used, unused, hash) =>
    parseYarnLockfile(`# yarn lockfile v1

"@s/a@^1.0.0", "@s/a@>= 1 < 2":
  version "1.0.0"
  dependencies:
    b "^1"

b@^1, b@~1:
  version "${used}"
  integrity ${hash}

b@^2:
  version "${unused}"
`),
  'Yarn 4': (used, unused, hash) =>
    parseYarnLockfile(`__metadata:
  version: 8
"@s/a@npm:^1.0.0":
  version: 1.0.0
  dependencies:
    b: "npm:^1"
"b@npm:^1, b@npm:~1":
  version: ${used}
  checksum: ${hash}
"b@npm:^2":
  version: ${unused}
`),
};

describe.for(Object.entries(FORMATS))('a lockfile of %s', ([, make]) => {
  const start = (): Lockfile => make('1.0.0', '2.0.0', 'one');

  test('shows an update of a package reached through another', () => {
    expect(changes(start(), make('1.1.0', '2.0.0', 'two'))).toEqual([
      'web → @s/a → b 1.0.0 to 1.1.0',
    ]);
  });

  test('shows new content under the same version', () => {
    expect(changes(start(), make('1.0.0', '2.0.0', 'two'))).toHaveLength(1);
  });

  test('hides an update of a version that is not reached', () => {
    expect(changes(start(), make('1.0.0', '2.1.0', 'one'))).toEqual([]);
  });
});

test('hoisting a package changes nothing', () => {
  const [a, b] = [{ version: '1.0.0', dependencies: { b: '*' } }, { version: '1.0.0' }];
  const nested = npm({ 'node_modules/@s/a': a, 'node_modules/@s/a/node_modules/b': b });
  expect(changes(nested, npm({ 'node_modules/@s/a': a, 'node_modules/b': b }))).toEqual([]);
});

test('two packages that swap their versions of a third are a change', () => {
  const make = (first: string, second: string): Lockfile =>
    npm({
      'node_modules/@s/a': { version: '1.0.0', dependencies: { b: '*', c: '*' } },
      'node_modules/b': { version: first },
      'node_modules/c': { version: '1.0.0', dependencies: { b: '*' } },
      'node_modules/c/node_modules/b': { version: second },
    });
  expect(changes(make('1.0.0', '2.0.0'), make('2.0.0', '1.0.0'))).toEqual([
    'web → @s/a → b 1.0.0 to 2.0.0',
    'web → @s/a → c → b 2.0.0 to 1.0.0',
  ]);
});

test('formats that are not known are refused, not read as empty', () => {
  expect(() => parseNpmLockfile('{ "lockfileVersion": 1 }')).toThrow('version is 1');
  expect(() => parsePnpmLockfile('lockfileVersion: 5.4')).toThrow('version is 5.4');
  expect(() => parseYarnLockfile('<<<<<<< HEAD\na@1:\n  version "1"\n')).toThrow();
});
