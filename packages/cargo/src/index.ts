export type { Binary } from './binaries';
export { CargoReader, type RuleOptions } from './cargo-reader';
export type { Crate, PathDependency } from './crate';
export type { WorkspaceOptions } from './workspaces';
