export type * from './destination';
export * from './github/protect';
export * from './github/rulesets';
export type * from './kind';
export * from './kinds';
export * from './same-bytes';
