// What the Nx plugin needs to know of a workspace, besides the commands.
export { fingerprint, writeDocument } from '@orb/disk';
export { parseOrbRelease } from '@orb/planning';
export { type PipelineNeeds, pipelineNeeds } from '@orb/publish';
export {
  type CrateNode,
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
