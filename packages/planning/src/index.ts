export * from './affected';
export * from './facts';
export * from './inputs';
export * from './notes';
export * from './plan';
export * from './plan-request';
export * from './saved-plan';
export * from './uncommitted';
