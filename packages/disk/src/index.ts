export * from './disk-tree';
export * from './documents';
export * from './hash-files';
export * from './hashing';
export * from './mutex';
export * from './staging';
