export * from './object-reader';
export * from './revision-trees';
export * from './run-git';
