// Preloaded into a timed Node program. Plain JavaScript, so that no compiler is timed with it.
import { writeSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';

const reportPipe = 3;

if (isMainThread) {
  process.on('exit', () => writeSync(reportPipe, String(process.resourceUsage().maxRSS * 1024)));
}
