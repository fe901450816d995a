// Loaded into a release. Counts its steps: programs started, file operations, requests and replies.
// At step SOAK_STEP it kills the release and its children, SOAK_DELAY milliseconds later if that is
// not 0. A release that ends by itself leaves the count in the file SOAK_COUNT.
import { createHook } from 'node:async_hooks';
import { subscribe } from 'node:diagnostics_channel';
import { writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers';

const [last, delay] = [Number(process.env.SOAK_STEP), Number(process.env.SOAK_DELAY)];
const die = () => process.kill(-process.pid, 'SIGKILL');
let steps = 0;

function step() {
  if (++steps !== last) return;
  if (delay > 0) setTimeout(die, delay);
  else die();
}

createHook({
  init(_id, type) {
    if (type === 'PROCESSWRAP' || type === 'FSREQPROMISE') step();
  },
}).enable();
for (const event of ['request.start', 'response.finish']) subscribe(`http.client.${event}`, step);
for (const event of ['create', 'headers']) subscribe(`undici:request:${event}`, step);

process.on('exit', () => writeFileSync(process.env.SOAK_COUNT, String(steps)));
