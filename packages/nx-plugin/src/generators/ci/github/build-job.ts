import { ACTIONS } from '../pins';
import { ADD_TARGETS, installBuilder, installLinkers } from '../scripts';
import { COMPILED, FILES_FOLDER, PLAN_FILE, type Setting } from '../setting';
import { indented, lines, section } from '../text';
import { checkOut, downloadPlan, install, pathOf, step, upload } from './steps';

const SET_UP_RUST = step({
  name: 'Set up Rust',
  id: 'rust',
  if: "matrix.builder != 'none'",
  env: ['folder', 'builder', 'targets', 'linkers'].map(
    (key) => `JOB_${key.toUpperCase()}: \${{ matrix.${key} }}`,
  ),
  run: lines(
    'cd "$GITHUB_WORKSPACE/$JOB_FOLDER"',
    ADD_TARGETS,
    installLinkers('sudo '),
    installBuilder('$RUNNER_TEMP/builder'),
    'echo "$RUNNER_TEMP/builder/bin" >> "$GITHUB_PATH"',
    `echo "toolchain=$({ rustc -vV; echo "$ImageOS"; } | git hash-object --stdin)" >> "$GITHUB_OUTPUT"`,
  ),
});

/** GitHub lets no branch read what a pull request has saved. The keys differ all the same. */
function cacheSteps(scope: 'release' | 'trial'): string {
  const key = `orb-${scope}-\${{ steps.rust.outputs.toolchain }}-\${{ matrix.targetHash }}-\${{ hashFiles(matrix.lockfile) }}-`;
  const downloads = ['registry/index', 'registry/cache', 'git/db'].map((at) => `~/.cargo/${at}`);
  const wanted = "matrix.packageHash != ''";
  return lines(
    step({
      name: 'Compile into the folder that is cached',
      if: wanted,
      run: 'echo "CARGO_TARGET_DIR=$RUNNER_TEMP/target" >> "$GITHUB_ENV"',
    }),
    step({
      name: 'Cache dependencies by toolchain, target and Cargo.lock',
      if: wanted,
      uses: ACTIONS.cache,
      with: [
        section('path: |', ...downloads, `\${{ runner.temp }}/target/${COMPILED}`),
        `key: ${key}\${{ matrix.packageHash }}`,
        `restore-keys: ${key}`,
      ],
    }),
  );
}

/** A `trial` builds a plan that nobody will release. */
export function buildJob(setting: Setting, of: 'plan' | 'trial' | 'tag'): string {
  const steps = lines(
    checkOut(setting, 'submodules: recursive', 'lfs: true', 'persist-credentials: false'),
    install(setting, 'install'),
    of !== 'tag' && downloadPlan(setting),
    SET_UP_RUST,
    cacheSteps(of === 'trial' ? 'trial' : 'release'),
    step({
      name: 'Build',
      env: ['JOB_COMPONENTS: ${{ matrix.components }}'],
      run: `echo "$JOB_COMPONENTS" | xargs ${setting.packageManager.run} build${of === 'tag' ? '' : ` --plan=${PLAN_FILE}`}`,
    }),
    upload('${{ matrix.artifact }}', pathOf(setting, FILES_FOLDER), '${{ !cancelled() }}'),
  );
  return `# Build scripts run other people's code, so this job can write nothing and keeps no credentials.
build:
  name: build \${{ matrix.name }}
  needs: plan
  if: needs.plan.outputs.any == 'true'
  runs-on: \${{ matrix.runner }}
  permissions:
    contents: read
  strategy:
    fail-fast: false
    matrix: \${{ fromJSON(needs.plan.outputs.matrix) }}
  steps:
${indented(4, steps)}`;
}
