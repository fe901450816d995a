export * from './flags';
export * from './for-nx';
export * from './public';
