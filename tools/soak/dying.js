// Loaded into a release. Counts its steps: programs started, file operations and writes to sockets.
// At step SOAK_STEP it kills the release and its children, SOAK_DELAY milliseconds later if that is
// not 0. A release that ends by itself leaves the count in the file SOAK_COUNT.
import { createHook } from 'node:async_hooks';
import { writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers';

const STEPS = new Set(['PROCESSWRAP', 'FSREQPROMISE', 'WRITEWRAP']);
const [last, delay] = [Number(process.env.SOAK_STEP), Number(process.env.SOAK_DELAY)];
const die = () => process.kill(0, 'SIGKILL');
let steps = 0;

createHook({
  init(_id, type) {
    if (!STEPS.has(type) || ++steps !== last) return;
    if (delay > 0) setTimeout(die, delay);
    else die();
  },
}).enable();

process.on('exit', () => writeFileSync(process.env.SOAK_COUNT, String(steps)));
