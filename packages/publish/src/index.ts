export type * from './destination';
