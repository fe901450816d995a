import { findMatchingConfigFiles } from 'nx/src/project-graph/utils/project-configuration-utils';
import { expect, test } from 'vitest';
import { isInScope } from './plugin-scope';

const FILES = [
  'Cargo.toml',
  'crates/ui/Cargo.toml',
  'crates/agent/Cargo.toml',
  '.tools/gen/Cargo.toml',
  'apps/web/project.json',
];
const LISTS = [
  undefined,
  [],
  ['crates/**'],
  ['crates/ui'],
  ['*/*/Cargo.toml'],
  ['**/{ui,gen}/**/*'],
  ['!crates/ui/**'],
  ['crates/**', '!crates/ui/*'],
  ['!crates/**', '**/ui/*'],
];

test("include and exclude let through what Nx's own filter does", () => {
  for (const include of LISTS) {
    for (const exclude of LISTS) {
      expect(
        FILES.filter((file) => isInScope({ include, exclude }, file)),
        `${include} less ${exclude}`,
      ).toEqual(findMatchingConfigFiles(FILES, include, exclude));
    }
  }
});
