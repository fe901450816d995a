import js from '@eslint/js';
import nx from '@nx/eslint-plugin';
import { defineConfig } from 'eslint/config';
import prettier from 'eslint-config-prettier';
import ts from 'typescript-eslint';

/** From the bottom up. A package imports only from the rows below its own. */
const ROWS = [
  ['core'],
  ['disk'],
  ['cargo', 'nx-projects', 'git', 'publish'],
  ['workspace'],
  ['planning', 'build'],
  ['release', 'audit'],
  ['api'],
];

const layers = {
  ...Object.fromEntries(
    ROWS.flatMap((row, at) => row.map((name) => [name, ROWS.slice(0, at).flat()])),
  ),
  // A build knows nothing of the history of tags, nor of destinations.
  build: ['core', 'disk', 'cargo', 'nx-projects', 'git'],
  // The API is the only door for these two.
  cli: ['core', 'api'],
  'nx-plugin': ['core', 'api', 'cli'],
  tools: [...ROWS.flat(), 'cli', 'nx-plugin', 'tools'],
};

const boundaries = (allow) => [
  'error',
  {
    allow,
    checkDynamicDependenciesExceptions: ['@orb/.*'],
    // Tests import tools/testing, which imports the packages.
    ignoredCircularDependencies: [['tools', '*']],
    depConstraints: Object.entries(layers).map(([layer, uses]) => ({
      sourceTag: `layer:${layer}`,
      onlyDependOnLibsWithTags: uses.map((name) => `layer:${name}`),
    })),
  },
];

export default defineConfig(
  { ignores: ['dist', '.nx', 'coverage', 'packages/api/api.d.cts'] },
  js.configs.recommended,
  ts.configs.strict,
  prettier,
  { files: ['**/*.js'], languageOptions: { globals: { process: 'readonly', URL: 'readonly' } } },
  {
    files: ['**/*.ts'],
    plugins: { '@nx': nx },
    rules: { '@nx/enforce-module-boundaries': boundaries([]) },
  },
  {
    files: ['{packages,tools}/**/*.ts'],
    ignores: ['**/*.test.ts'],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': 'error',
      '@typescript-eslint/no-unsafe-assignment': 'error',
      '@typescript-eslint/no-unsafe-member-access': 'error',
      '@typescript-eslint/no-unsafe-return': 'error',
    },
  },
  {
    files: ['packages/core/src/**/*.ts'],
    ignores: ['**/*.test.ts'],
    rules: {
      'no-restricted-imports': ['error', { patterns: ['node:*'] }],
      'no-restricted-globals': ['error', 'process', 'Date'],
    },
  },
  {
    files: ['**/*.test.ts'],
    rules: {
      '@nx/enforce-module-boundaries': boundaries(['@orb/testing/*']),
      '@typescript-eslint/no-non-null-assertion': 'off',
    },
  },
);
