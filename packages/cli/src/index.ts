export type { Command } from './command';
export { COMMANDS } from './commands';
export * from './commands/index';
export { execute, reportFailure } from './execute';
