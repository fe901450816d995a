// Runs before every test file: no test sees the machine's git configuration, CI or credentials.
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';

const AMBIENT =
  /^(GIT_|GITHUB_|GH_|NX_|ORB_RELEASE_|AWS_|DOCKER_|CI_|CIRCLE_|BUILDKITE_|npm_)|^(CARGO_TARGET_DIR|FORCE_COLOR|NODE_EXTRA_CA_CERTS)$|_proxy$/i;
const ambient = Object.entries(process.env).filter(([name]) => AMBIENT.test(name));
for (const [name] of ambient) Reflect.deleteProperty(process.env, name);

const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'orb-test-')));
Object.assign(process.env, {
  ORB_TEST_SCRATCH: scratch,
  // Installing packages needs the machine's way to the registry.
  ORB_TEST_NETWORK_ENV: JSON.stringify(
    ambient.filter(([name]) => /_proxy$|^npm_config|_CERTS$/i.test(name)),
  ),
  XDG_CACHE_HOME: join(scratch, 'cache'),
  GIT_CONFIG_GLOBAL: '/dev/null',
  GIT_CONFIG_NOSYSTEM: '1',
  AWS_EC2_METADATA_DISABLED: 'true',
  AWS_CONFIG_FILE: '/dev/null',
  AWS_SHARED_CREDENTIALS_FILE: '/dev/null',
  DOCKER_CONFIG: join(scratch, 'docker'),
  NX_DAEMON: 'false',
  // A process for each plugin doubles the cost of an nx command. Tests of that default undo this.
  NX_ISOLATE_PLUGINS: 'false',
  NX_NO_CLOUD: 'true',
  NO_COLOR: '1',
});

afterAll(() => rmSync(scratch, { recursive: true, force: true, maxRetries: 5 }));
