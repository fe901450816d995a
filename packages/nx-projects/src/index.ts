export * from './build-command';
export * from './nx-components';
export { nestedNxEnvironment, resolveNx } from './workspace-nx';
