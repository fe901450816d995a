import { expect, test } from 'vitest';
import { configurationIn } from './configuration';

test.each([
  ['release-component web -c production', 'production'],
  ['release-component web -c=staging', 'staging'],
  ['run-many -t release-component --configuration staging --dry-run', 'staging'],
  ['affected -t ship --configuration=staging', 'staging'],
  ['release-component web --prod', 'production'],
  ['run web:build-component:staging', 'staging'],
  ['run web:release-component:staging -c production', 'production'],
  ['run web:release-component', undefined],
  ['run web:test -- -c jest.config.js', undefined],
])('nx %s asks for the configuration %s', (line, configuration) => {
  expect(configurationIn(line.split(' '))).toBe(configuration);
});
