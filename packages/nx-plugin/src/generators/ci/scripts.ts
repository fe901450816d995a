// Shell that both providers run. What people type, and what a plan says of a job, arrives in variables.
import { CROSS, ZIGBUILD } from './pins';
import { PLAN_FILE, type Setting } from './setting';

/** It must run in the Cargo workspace, where rustup finds the toolchain that will build. */
export const ADD_TARGETS = `if [ "$JOB_BUILDER" != cross ] && command -v rustup > /dev/null; then
  # Cargo may compile a standard library that rustup lacks. If not, the build says what is missing.
  for target in $JOB_TARGETS; do rustup target add "$target" || true; done
fi`;

/** `sudo` is `''` where jobs run as root. */
export function installLinkers(sudo: string): string {
  return `# For aarch64 that is gcc-aarch64-linux-gnu. Without apt, the machine must have its own.
for linker in $JOB_LINKERS; do
  if command -v "$linker-gcc" > /dev/null || ! command -v apt-get > /dev/null; then continue; fi
  ${sudo}apt-get update -q
  ${sudo}apt-get install -qy "gcc-\${linker//_/-}" "g++-\${linker//_/-}"
done`;
}

/** Both leave their programs in `<folder>/bin`. */
export function installBuilder(folder: string): string {
  return `case $JOB_BUILDER in
  zigbuild)
    python3 -m venv "${folder}"
    "${folder}/bin/pip" install ${ZIGBUILD}
    ;;
  cross) cargo install cross --version ${CROSS} --locked --root "${folder}" ;;
esac`;
}

export function planCommand({ packageManager }: Setting, flags = ''): string {
  return `${packageManager.run} plan --fetch --out=${PLAN_FILE}${flags}`;
}

/** The choices of a run by hand. All of them may be empty, as they are after a push. */
export const BY_HAND = {
  guard: `if [ -z "$ORB_COMPONENT" ] && [ -n "$ORB_RELEASE_AS$ORB_FORCE$ORB_CHANNEL" ]; then
  echo 'Name the component too: that choice would apply to all of them.' >&2
  exit 1
fi`,
  versionFlags: ' ${ORB_RELEASE_AS:+--release-as="$ORB_RELEASE_AS"} ${ORB_FORCE:+--force}',
  component: ' -- ${ORB_COMPONENT:+"$ORB_COMPONENT"}',
};
