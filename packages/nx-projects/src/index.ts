export * from './build-command';
export * from './nx-components';
export { nestedNxEnvironment, resolveNx } from './workspace-nx';
export { FOREIGN_LOCKFILE_NAMES, foreignLockfiles } from './foreign-lockfiles';
