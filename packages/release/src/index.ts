export * from './build/build-files';
export * from './outcome';
export * from './publish/publish';
export * from './publish/tag-to-publish';
export * from './release';
export * from './rebuild/rebuild';
