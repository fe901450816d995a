// What the Nx plugin needs to know of a workspace, besides the commands.
export { fingerprint, writeDocument } from '@orb/disk';
export { parseOrbRelease } from '@orb/planning';
export { type PipelineNeeds, pipelineNeeds } from '@orb/publish';
export {
  type CrateNode,
  EMPTY_ROOT,
  type PluginEntry,
  type WatchedPaths,
  commandPaths,
  isInScope,
  pluginEntry,
  readWatchedPaths,
  type Options,
  PLUGIN_NAME,
  componentOptions,
  decodeNxJson,
  nxJsonSchema,
  optionKeys,
  optionsSchema,
  readCrateGraph,
  readHints,
  validateOptions,
} from '@orb/workspace';
export * from './for-nx-names';
export { FOREIGN_LOCKFILE_NAMES, foreignLockfiles } from '@orb/nx-projects';
