import js from '@eslint/js';
import nx from '@nx/eslint-plugin';
import { defineConfig } from 'eslint/config';
import prettier from 'eslint-config-prettier';
import ts from 'typescript-eslint';

/** Which packages each package may import. */
const layers = {
  core: [],
  git: ['core'],
  cargo: ['core'],
  publish: ['core'],
  release: ['core', 'git', 'cargo', 'publish'],
  'nx-plugin': ['core', 'release', 'cli'],
  cli: ['core', 'release'],
  tools: ['tools', 'core', 'git', 'cargo', 'publish', 'release', 'cli', 'nx-plugin'],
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
  { ignores: ['dist', '.nx', 'coverage'] },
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
