import { DefaultLogger, makeTelemetryFilterString, Runtime } from '@temporalio/worker';
import { histogramBuckets } from '../activities/metrics.js';
import { GapfreeError, messageOf } from '../core/errors.js';
import { cannotListen, formatAddress, type ListenAddress } from './address.js';
import { type LogFormat, writeLog } from './log.js';

export interface RuntimeOptions {
  logLevel: 'ERROR' | 'WARN' | 'INFO' | 'DEBUG';
  logFormat?: LogFormat;
  /** Where Prometheus may scrape `/metrics`. */
  metricsAddress?: ListenAddress;
}

let servedMetrics: string | undefined;

/** Sets up Temporal's native runtime. A process may do so once, before its first worker. */
export function installRuntime(options: RuntimeOptions): void {
  const { logLevel, logFormat = 'text', metricsAddress } = options;
  const nativeLevel = logLevel === 'ERROR' ? 'ERROR' : 'WARN';
  const bindAddress = metricsAddress && formatAddress(metricsAddress);
  try {
    Runtime.install({
      logger: new DefaultLogger(logLevel, (entry) => writeLog(logFormat, entry)),
      // Whoever starts a worker decides what a signal means: `gapfree load` cancels first.
      shutdownSignals: [],
      telemetryOptions: {
        // Unless forwarded, native warnings go to standard output and corrupt `--json`.
        logging: {
          filter: makeTelemetryFilterString({ core: nativeLevel, other: nativeLevel }),
          forward: {},
        },
        ...(bindAddress && { metrics: { prometheus: { bindAddress, ...prometheusStyle } } }),
      },
    });
  } catch (error) {
    throw metricsAddress ? cannotListen('metrics', metricsAddress, messageOf(error)) : error;
  }
  servedMetrics = bindAddress;
}

const prometheusStyle = {
  useSecondsForDurations: true,
  histogramBucketOverrides: histogramBuckets,
};

/** Leaves alone a runtime that the program has set up, with its logger, metrics and signals. */
export function ensureRuntime(options: RuntimeOptions): void {
  // The SDK has no public way to ask, and `install` would replace a runtime that is idle.
  if (!(Runtime as { instantiator?: string }).instantiator) {
    installRuntime(options);
  } else if (options.metricsAddress && formatAddress(options.metricsAddress) !== servedMetrics) {
    throw new GapfreeError(
      'INVALID_SETTING',
      'A metrics address is set, but this program already has a Temporal Runtime.',
      { remedy: "Unset it. gapfree's metrics go to the exporter given to Runtime.install." },
    );
  }
}
