export type { Binary } from './manifests/binaries';
export { CargoReader, type RuleOptions } from './cargo-reader';
export type { Crate, PathDependency } from './manifests/crate';
export type { WorkspaceOptions } from './manifests/workspaces';
