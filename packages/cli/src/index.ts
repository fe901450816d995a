export type { Command } from './command';
export { COMMANDS } from './commands';
export * from './commands/index';
export { reportFailure } from './execute';
export { type ComponentResult, executeEach, resultOf } from './execute-each';
export { failedShare } from './execute-share';
export { renderSummary } from './execute-summary';
export { cachedTask } from './execute-uncached';
