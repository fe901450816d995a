import { artifactStem, extensionOf } from '@orb/core';
import { expect, test } from 'vitest';
import { binaryName } from './binary-names';

test('a scoped name becomes a plain file name', () => {
  expect(['@acme/web', 'a:b c', 'orb_ui'].map(artifactStem)).toEqual([
    'acme-web',
    'a-b-c',
    'orb_ui',
  ]);
});

test('a version is not taken for an extension', () => {
  const names = ['a.tar.gz', 'a-1.2.deb', 'a-1.2', '.env', 'a'];
  expect(names.map(extensionOf)).toEqual(['.tar.gz', '.deb', '', '', '']);
});

test('the full triple is used only where architectures would collide', () => {
  const all = [
    'aarch64-unknown-linux-gnu',
    'x86_64-unknown-linux-gnu',
    'x86_64-unknown-linux-musl',
    'x86_64-pc-windows-gnu',
  ].map((triple) => ({
    binary: 'ui',
    flavor: 'lab',
    triple,
    extension: triple.includes('windows') ? '.exe' : '',
  }));
  expect(all.map((built) => binaryName('orb-ui', built, all))).toEqual([
    'ui_lab_aarch64',
    'ui_lab_x86_64-unknown-linux-gnu',
    'ui_lab_x86_64-unknown-linux-musl',
    'ui_lab_x86_64.exe',
  ]);
});
