export { sweepAttempts } from './attempts';
export { copyRelease, finishTag } from './finish-tag';
