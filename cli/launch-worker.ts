import { GapfreeError } from '../core/errors.js';
import type { RuntimeOptions } from '../workers/runtime.js';
import type { startWorker } from '../workers/worker.js';
import type { LogLevel } from './options.js';

/** Temporal's worker takes longer to import than all the rest, so it comes after every check. */
export async function launchWorker(
  logLevel: LogLevel,
  options: Parameters<typeof startWorker>[0],
  telemetry: Omit<RuntimeOptions, 'logLevel'> = {},
): ReturnType<typeof startWorker> {
  const [runtime, workers] = await Promise.all([
    import('../workers/runtime.js'),
    import('../workers/worker.js'),
  ]);
  runtime.installRuntime({ ...telemetry, logLevel: logLevel.toUpperCase() as Uppercase<LogLevel> });
  try {
    return await workers.startWorker(options);
  } catch (error) {
    if (error instanceof GapfreeError && error.code === 'TEMPORAL_UNAVAILABLE') {
      const { connectTemporal } = await import('../client/connect.js');
      // The worker's reason is a dump of Rust values. If the client fails too, it says why in words.
      await (await connectTemporal(options.temporal)).connection.close();
    }
    throw error;
  }
}
