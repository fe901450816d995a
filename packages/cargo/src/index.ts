export type { Binary } from './manifests/binaries';
export { CargoReader } from './cargo-reader';
export type { RuleOptions } from './compare/compare';
export type { Crate, PathDependency } from './manifests/crate';
export type { WorkspaceOptions } from './manifests/workspaces';
