import { posix } from 'node:path';
import { quoteForSh } from '@orb/core';
import { ADD_TARGETS, installBuilder, installLinkers } from '../scripts';
import { COMPILED, FILES_FOLDER, PLAN_FILE, type Setting } from '../setting';
import { indented, lines, quoted, section } from '../text';
import { dropCredentials } from './credentials';
import { JOBS, WORK, artifacts, pathOf, script } from './parts';

/** What a plan says where no `runner` is set. Any of GitLab's runners will do for it. */
const ANY_RUNNER = 'ubuntu-latest';

const EACH_JOB = `for job in "$checkout"/${JOBS}/*.sh; do
  [ -e "$job" ] && . "$job" || continue`;

function runnersOf({ runners }: Setting): string[] {
  return [...new Set([ANY_RUNNER, ...runners])];
}

/** A pipeline's jobs are fixed before the plan is made, so a new `runner` would find none. */
export function checkRunners(setting: Setting): string {
  return `${EACH_JOB}
  case $JOB_RUNNER in ${runnersOf(setting).map(quoteForSh).join(' | ')}) continue ;; esac
  echo "No job builds on the runner $JOB_RUNNER. Run: nx g nx-orb-release:ci --overwrite" >&2
  exit 1
done`;
}

const SET_UP_RUST = `set_up_rust() {
  if ! command -v cargo > /dev/null; then
    apt-get update -q
    apt-get install -qy rustup git-lfs python3-venv
  fi
  rustc -V || rustup default stable
${indented(2, lines(ADD_TARGETS, installLinkers(''), installBuilder('$builder')))}
}`;

function buildAll({ packageManager }: Setting): string {
  return `build_job() {
  builder=$(mktemp -d)
  if [ "$JOB_BUILDER" != none ]; then
    pushd "$checkout/$JOB_FOLDER" > /dev/null
    set_up_rust
    popd > /dev/null
  fi
  export PATH=$builder/bin:$PATH
  if [ -n "$JOB_PACKAGE_HASH" ] && [ "$ORB_CACHE_POLICY" = pull-push ]; then
    export CARGO_TARGET_DIR=$checkout/${WORK}/target
  fi
  echo "$JOB_COMPONENTS" | xargs ${packageManager.run} build $ORB_BUILD_FLAGS
}
failed=0
${EACH_JOB}
  [ "$JOB_RUNNER" = "$ORB_RUNNER" ] || continue
  # In a condition the shell would not stop at a failed command, but in the background it does.
  (set -e; build_job) &
  wait $! || failed=1
done
exit $failed`;
}

const RULES = `- if: $ORB_PIPELINE == "trial"
  variables:
    ORB_BUILD_FLAGS: --plan=${PLAN_FILE} --no-lto
    ORB_CACHE: trial
    ORB_CACHE_POLICY: pull-push
# A merge request's pipeline can write under any key that it knows, in the protected cache too if a
# Maintainer starts it. So a release reads only under a key that is a protected variable.
- if: $ORB_PIPELINE == "release" && $ORB_RELEASE_CACHE_KEY && $CI_COMMIT_REF_PROTECTED == "true"
  allow_failure: true
  variables:
    ORB_CACHE: release-$ORB_RELEASE_CACHE_KEY
    ORB_CACHE_POLICY: pull-push
# A failed build holds back no other component. The release job fails for it.
- if: $ORB_PIPELINE == "release"
  allow_failure: true
- if: $ORB_PIPELINE == "tag"
  variables:
    ORB_BUILD_FLAGS: ''`;

function template(setting: Setting): string {
  const { lockfile, packageManager } = setting;
  const keyFiles = [lockfile, posix.join(posix.dirname(lockfile), 'rust-toolchain.toml')];
  const key = section(
    'key:',
    'prefix: orb-$ORB_CACHE-$CI_JOB_NAME_SLUG',
    `files: [${keyFiles.map(quoted).join(', ')}]`,
  );
  return section(
    '.build:',
    'stage: build',
    section(
      'variables:',
      'GIT_SUBMODULE_STRATEGY: recursive',
      `ORB_BUILD_FLAGS: --plan=${PLAN_FILE}`,
      'ORB_CACHE: none',
      'ORB_CACHE_POLICY: push',
    ),
    section('rules:', RULES),
    section('cache:', key, `paths: [${WORK}/target/${COMPILED}]`, 'policy: $ORB_CACHE_POLICY'),
    script(
      'script',
      dropCredentials(setting),
      `if [ -z "$(ls "$checkout/${JOBS}" 2> /dev/null)" ]; then exit 0; fi`,
      packageManager.install,
      SET_UP_RUST,
      buildAll(setting),
    ),
    artifacts([pathOf(setting, FILES_FOLDER)]),
  );
}

/** One job for each `runner`, which is a runner's tag here. It builds the plan's jobs in turn. */
export function buildJobs(setting: Setting): string[] {
  const jobs = runnersOf(setting).map((runner) =>
    section(
      runner === ANY_RUNNER ? 'build:' : `${quoted(`build on ${runner}`)}:`,
      'extends: .build',
      runner !== ANY_RUNNER && `tags: [${quoted(runner)}]`,
      section('variables:', `ORB_RUNNER: ${quoted(runner)}`),
    ),
  );
  const about = "# Build scripts run other people's code, so these jobs get no credentials.";
  return [lines(about, template(setting)), ...jobs];
}
