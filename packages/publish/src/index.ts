export { type GitHubAddress, type GitHubHints, describeAddress, githubAddress } from './address';
export { checkArtifactNames, checksumFileName } from './artifact-names';
export type * from './destination';
export { type Digest, hashArtifact, hashStream, saveStream } from './hashing';
export { openDestination } from './open-destination';
export * from './protect';
export * from './rulesets';
export { requireSameBytes } from './same-bytes';
