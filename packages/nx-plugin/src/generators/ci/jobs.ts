import {
  FILES_FOLDER,
  PLAN_FILE,
  type Setting,
  WHOLE_HISTORY,
  orbRelease,
  pathOf,
  setUpSteps,
} from './steps';

const PLAN_OUTPUTS = `    outputs:
      any: \${{ steps.plan.outputs.any }}
      matrix: \${{ steps.plan.outputs.matrix }}`;

function downloadPlan(setting: Setting): string {
  return `      - uses: actions/download-artifact@v8
        with:
          name: plan
          path: ${pathOf(setting, 'dist')}`;
}

/** `env` carries what people typed, so that no shell ever reads it as code. */
export function planJob(setting: Setting, choice = { env: '', flags: '' }): string {
  return `  plan:
    runs-on: ubuntu-latest
    permissions:
      contents: read
${PLAN_OUTPUTS}
    steps:
${setUpSteps(setting, WHOLE_HISTORY)}
      - name: Plan
        id: plan${choice.env}
        run: ${orbRelease(setting)} plan --fetch --out=${PLAN_FILE} --format=markdown${choice.flags} >> "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v7
        with:
          name: plan
          path: ${pathOf(setting, PLAN_FILE)}
          overwrite: true`;
}

export function tagCheckJob(setting: Setting): string {
  return `  plan:
    runs-on: ubuntu-latest
    permissions:
      contents: read
${PLAN_OUTPUTS}
    steps:
${setUpSteps(setting, ['fetch-depth: 1'])}
      - name: Check whether the tag still needs a build
        id: plan
        env:
          GITHUB_TOKEN: \${{ github.token }}
        run: ${orbRelease(setting)} publish --dry-run --fetch`;
}

/** Build scripts run other people's code, so this job can write nothing. */
export function buildJob(setting: Setting, from: 'plan' | 'tag'): string {
  const plan = from === 'plan' ? `\n${downloadPlan(setting)}` : '';
  return `  build:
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
${setUpSteps(setting, ['submodules: recursive', 'lfs: true', 'persist-credentials: false'])}${plan}
      - name: Add Rust targets
        if: matrix.targets != '' && (matrix.builder == 'cargo' || matrix.builder == 'zigbuild')
        shell: bash
        env:
          TARGETS: \${{ matrix.targets }}
        run: echo "$TARGETS" | xargs rustup target add
      - name: Install cargo-zigbuild
        if: matrix.builder == 'zigbuild'
        run: pip install cargo-zigbuild
      - name: Install cross
        if: matrix.builder == 'cross'
        run: cargo install cross --locked
      - name: Build
        shell: bash
        env:
          COMPONENTS: \${{ matrix.components }}
        run: echo "$COMPONENTS" | xargs ${orbRelease(setting)} build${from === 'plan' ? ` --plan=${PLAN_FILE}` : ''}
      - uses: actions/upload-artifact@v7
        if: \${{ !cancelled() }}
        with:
          name: components-\${{ matrix.job }}
          path: ${pathOf(setting, FILES_FOLDER)}
          overwrite: true`;
}

function publishingJob(
  setting: Setting,
  header: string,
  downloads: string,
  name: string,
  command: string,
): string {
  return `${header}
    runs-on: ubuntu-latest
    permissions:
      contents: write
      id-token: write
      attestations: write
    outputs:
      tags: \${{ steps.publish.outputs.tags }}
    steps:
${setUpSteps(setting, WHOLE_HISTORY)}${downloads}
      - uses: actions/download-artifact@v8
        if: needs.plan.outputs.any == 'true'
        with:
          pattern: components-*
          merge-multiple: true
          path: ${pathOf(setting, FILES_FOLDER)}
      - name: ${name}
        id: publish
        env:
          GITHUB_TOKEN: \${{ github.token }}
          GIT_COMMITTER_NAME: github-actions[bot]
          GIT_COMMITTER_EMAIL: 41898282+github-actions[bot]@users.noreply.github.com
        run: ${orbRelease(setting)} ${command} --artifacts=${FILES_FOLDER}
      # A private repository needs Enterprise Cloud for this: set the variable ORB_RELEASE_ATTEST to true there.
      - name: Attest build provenance
        if: >-
          !cancelled() && steps.publish.outputs.checksums != '' &&
          (vars.ORB_RELEASE_ATTEST == 'true' || (!github.event.repository.private && github.server_url == 'https://github.com'))
        uses: actions/attest@v4
        with:
          subject-checksums: \${{ steps.publish.outputs.checksums }}`;
}

export function releaseJob(setting: Setting): string {
  const header = `  # One job tags and publishes, because a tag pushed with GITHUB_TOKEN starts no workflow. It runs
  # after a failed build, for the other components, and on an empty plan, to finish interrupted releases.
  release:
    needs: [plan, build]
    if: \${{ !cancelled() && needs.plan.result == 'success' }}`;
  return publishingJob(
    setting,
    header,
    `\n${downloadPlan(setting)}`,
    'Tag and publish',
    `release --plan=${PLAN_FILE}`,
  );
}

export function publishJob(setting: Setting): string {
  return publishingJob(setting, '  publish:\n    needs: [plan, build]', '', 'Publish', 'publish');
}

export function auditJob(setting: Setting): string {
  return `  audit:
    runs-on: ubuntu-latest
    permissions:
      contents: read
    steps:
${setUpSteps(setting, WHOLE_HISTORY)}
      - name: Audit
        env:
          GITHUB_TOKEN: \${{ github.token }}
        run: ${orbRelease(setting)} audit`;
}
