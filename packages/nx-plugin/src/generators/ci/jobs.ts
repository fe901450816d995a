import {
  FILES_FOLDER,
  PLAN_FILE,
  type Setting,
  WHOLE_HISTORY,
  orbRelease,
  pathOf,
  setUpSteps,
} from './steps';

const PLAN_JOB_HEAD = `  plan:
    runs-on: ubuntu-latest
    permissions:
      contents: read
    outputs:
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
  return `${PLAN_JOB_HEAD}
    steps:
${setUpSteps(setting, WHOLE_HISTORY)}
      - name: Plan
        id: plan${choice.env}
        run: ${orbRelease(setting)} plan --fetch --out=${PLAN_FILE} --format=markdown${choice.flags} | tee -a "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v7
        with:
          name: plan
          path: ${pathOf(setting, PLAN_FILE)}
          overwrite: true`;
}

export function tagCheckJob(setting: Setting): string {
  return `${PLAN_JOB_HEAD}
    steps:
${setUpSteps(setting, ['fetch-depth: 1'])}
      - name: Check whether the tag still needs a build
        id: plan
        env:
          GITHUB_TOKEN: \${{ github.token }}
        run: ${orbRelease(setting)} publish --dry-run --fetch`;
}

export function buildJob(setting: Setting, from: 'plan' | 'tag'): string {
  const plan = from === 'plan' ? `\n${downloadPlan(setting)}` : '';
  return `  # Build scripts run other people's code, so this job can write nothing and keeps no credentials.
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
${setUpSteps(setting, ['submodules: recursive', 'lfs: true', 'persist-credentials: false'])}${plan}
      - name: Add Rust targets
        if: matrix.targets != '' && (matrix.builder == 'cargo' || matrix.builder == 'zigbuild')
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
        env:
          COMPONENTS: \${{ matrix.components }}
        run: echo "$COMPONENTS" | xargs -n 1 ${orbRelease(setting)} build${from === 'plan' ? ` --plan=${PLAN_FILE}` : ''}
      - uses: actions/upload-artifact@v7
        if: \${{ !cancelled() }}
        with:
          name: \${{ matrix.artifact }}
          path: ${pathOf(setting, FILES_FOLDER)}
          include-hidden-files: true
          overwrite: true`;
}

interface Publishing {
  readonly header: string;
  readonly downloads: string;
  readonly name: string;
  readonly env: string;
  readonly command: string;
}

function publishingJob(setting: Setting, job: Publishing): string {
  const { header, downloads, name, env, command } = job;
  return `${header}
    runs-on: ubuntu-latest
    permissions:
      contents: write # tags and releases
      id-token: write # provenance
      attestations: write # provenance
    outputs:
      tags: \${{ steps.publish.outputs.tags }}
    steps:
${setUpSteps(setting, WHOLE_HISTORY)}${downloads}
      - uses: actions/download-artifact@v8
        if: needs.plan.outputs.any == 'true'
        with:
          pattern: build-*
          merge-multiple: true
          path: ${pathOf(setting, FILES_FOLDER)}
      - name: ${name}
        id: publish
        env:
          GITHUB_TOKEN: \${{ github.token }}
          GIT_COMMITTER_NAME: github-actions[bot]
          GIT_COMMITTER_EMAIL: 41898282+github-actions[bot]@users.noreply.github.com${env}
        run: ${orbRelease(setting)} ${command}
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
  return publishingJob(setting, {
    header,
    downloads: `\n${downloadPlan(setting)}`,
    name: 'Tag and publish',
    env: '',
    command: `release --plan=${PLAN_FILE} --artifacts=${FILES_FOLDER}`,
  });
}

export function publishJob(setting: Setting): string {
  const header = `  # It runs without a build too: the files may be waiting in a draft, which only this job can see.
  publish:
    needs: [plan, build]
    if: \${{ !cancelled() && needs.plan.result == 'success' && needs.build.result != 'failure' }}`;
  return publishingJob(setting, {
    header,
    downloads: '',
    name: 'Publish',
    env: `\n          BUILT: \${{ needs.plan.outputs.any == 'true' && '${FILES_FOLDER}' || '' }}`,
    command: 'publish ${BUILT:+--artifacts="$BUILT"}',
  });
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
