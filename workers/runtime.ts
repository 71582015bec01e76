import { DefaultLogger, makeTelemetryFilterString, Runtime } from '@temporalio/worker';

export interface RuntimeOptions {
  logLevel: 'ERROR' | 'WARN' | 'INFO' | 'DEBUG';
}

/** Sets up Temporal's native runtime. A process may do so once, before its first worker. */
export function installRuntime({ logLevel }: RuntimeOptions): void {
  const nativeLevel = logLevel === 'ERROR' ? 'ERROR' : 'WARN';
  Runtime.install({
    logger: new DefaultLogger(logLevel),
    // Whoever starts a worker decides what a signal means: `gapfree load` cancels first.
    shutdownSignals: [],
    telemetryOptions: {
      // Unless forwarded, native warnings go to standard output and corrupt `--json`.
      logging: {
        filter: makeTelemetryFilterString({ core: nativeLevel, other: nativeLevel }),
        forward: {},
      },
    },
  });
}
