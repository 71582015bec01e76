import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Context } from '@temporalio/activity';
import { type MetricTags, noopMetricMeter } from '@temporalio/common';
import { type ActivityInterceptors, Runtime } from '@temporalio/worker';
import { messageOf } from '../core/errors.js';
import { readTableStatus, type TableStatus } from '../warehouse/ledger/table-status.js';
import { ledgerUp, tableGauges } from './table-gauges.js';
import type { Warehouses } from './warehouses.js';

/** How soon a load that another process ran is seen. */
const refreshMs = 30_000;
/** A reading is followed by a rest this many times as long, so a long history cannot busy the warehouse. */
const restFactor = 10;

/**
 * Copies `gapfree.table_status` to gauges. They come from the ledger and not from what this worker has
 * done, so they are right after a restart, and the same on every worker.
 */
export class TableMetrics {
  private readonly stopping = new AbortController();
  /** By connection. Aborting one ends the wait for its next reading. */
  private readonly alarms = new Map<string, AbortController>();

  constructor(private readonly warehouses: Warehouses) {
    setMaxListeners(0, this.stopping.signal);
  }

  /** Reads nothing in a process that exports no metrics. */
  start(connections: readonly string[]): void {
    if (Runtime.instance().metricMeter === noopMetricMeter) return;
    for (const connection of connections) void this.follow(connection);
  }

  stop(): void {
    this.stopping.abort();
    this.wake();
  }

  /** Asks for a new reading after each step that may have opened or ended a load. */
  readonly afterSteps = ({ info }: Context): ActivityInterceptors =>
    ['count', 'allocate', 'stage'].includes(info.activityType)
      ? {}
      : { inbound: { execute: (input, next) => next(input).finally(() => this.wake()) } };

  private wake(): void {
    for (const alarm of this.alarms.values()) alarm.abort();
  }

  private async follow(connection: string): Promise<void> {
    const { signal } = this.stopping;
    let shown: TableStatus[] = [];
    let wasUp = true;
    while (!signal.aborted) {
      const alarm = new AbortController();
      this.alarms.set(connection, alarm);
      let restMs = 1000;
      let failure: string | undefined;
      try {
        const db = await this.warehouses.get(connection);
        const tables = await db.transaction(
          async (tx) => {
            const began = performance.now();
            const tables = await readTableStatus(tx);
            restMs = restFactor * (performance.now() - began);
            return tables;
          },
          { signal },
        );
        show(connection, tables, shown);
        shown = tables;
      } catch (error) {
        failure = `The metrics of connection "${connection}" are not current: ${messageOf(error)}`;
      }
      if (signal.aborted) return;
      if (failure && wasUp) Runtime.instance().logger.warn(failure);
      wasUp = !failure;
      set(ledgerUp, Number(wasUp), { connection });
      await Promise.all([pause(restMs, signal), pause(refreshMs, alarm.signal)]);
    }
  }
}

/** A series cannot be withdrawn. That of a table that is gone turns NaN, which fires no alert. */
function show(connection: string, tables: TableStatus[], before: TableStatus[]): void {
  const present = new Set(tables.map(({ table }) => table));
  const gone = before.filter(({ table }) => !present.has(table));
  for (const gauge of tableGauges) {
    for (const status of tables) set(gauge, gauge.of(status), { connection, table: status.table });
    for (const { table } of gone) set(gauge, Number.NaN, { connection, table });
  }
}

function set(
  { name, help }: { name: string; help: string },
  value: number,
  tags: MetricTags,
): void {
  Runtime.instance().metricMeter.createGauge(name, 'float', undefined, help).set(value, tags);
}

function pause(ms: number, signal: AbortSignal): Promise<void> {
  return sleep(ms, undefined, { signal, ref: false }).catch(() => {});
}
