import type { MetricMeter, MetricTags } from '@temporalio/common';
import type { Measure } from '../steps/load/context.js';

interface Metric {
  name: string;
  help: string;
}

type MetricKey = Measure | 'hookFailures' | 'stepSeconds' | 'retries' | 'failures';

/** Dashboards depend on these names. Those that end in `_total` are counters, the rest histograms. */
export const metrics: Record<MetricKey, Metric> = {
  rowsStaged: { name: 'gapfree_rows_staged_total', help: 'Rows copied to staging' },
  bytesStaged: { name: 'gapfree_bytes_staged_total', help: 'Source bytes of staged partitions' },
  rowsPublished: { name: 'gapfree_rows_published_total', help: 'Rows added to tables' },
  lockWaitSeconds: { name: 'gapfree_lock_wait_seconds', help: "Time taken to get a table's lock" },
  hookFailures: { name: 'gapfree_hook_failures_total', help: 'Hooks that were given up' },
  stepSeconds: { name: 'gapfree_step_seconds', help: 'Time taken by an attempt of a step' },
  retries: { name: 'gapfree_step_retries_total', help: "Attempts after a step's first" },
  failures: { name: 'gapfree_step_failures_total', help: 'Attempts that failed, by code' },
};

const seconds = [0.01, 0.05, 0.25, 1, 2.5, 5, 15, 60, 300, 1800];

export const histogramBuckets: Record<string, number[]> = {
  [metrics.lockWaitSeconds.name]: seconds,
  [metrics.stepSeconds.name]: seconds,
};

export function record(meter: MetricMeter, key: MetricKey, value: number, tags?: MetricTags): void {
  const { name, help } = metrics[key];
  if (name.endsWith('_total')) meter.createCounter(name, undefined, help).add(value, tags);
  else meter.createHistogram(name, 'float', undefined, help).record(value, tags);
}
