import type { TableStatus } from '../warehouse/ledger/table-status.js';

export interface TableGauge {
  name: string;
  help: string;
  of(table: TableStatus): number;
}

/** Never is 0, so that an alert on the age of a time fires for it too. */
const unixSeconds = (iso: string | null): number => (iso ? Date.parse(iso) / 1000 : 0);

/** Dashboards and `examples/alerts.yaml` depend on these names. */
export const tableGauges: readonly TableGauge[] = [
  {
    name: 'gapfree_table_last_success_timestamp_seconds',
    help: 'When a load last published, or found nothing new',
    of: ({ lastSuccessAt }) => unixSeconds(lastSuccessAt),
  },
  {
    name: 'gapfree_table_last_published_timestamp_seconds',
    help: 'When a load last published',
    of: ({ lastPublishedAt }) => unixSeconds(lastPublishedAt),
  },
  {
    name: 'gapfree_table_last_failure_timestamp_seconds',
    help: 'When a load last failed',
    of: ({ lastFailedAt }) => unixSeconds(lastFailedAt),
  },
  {
    name: 'gapfree_table_failed',
    help: '1 if a load has failed since the last success',
    of: ({ status }) => Number(status === 'failed'),
  },
  {
    name: 'gapfree_table_last_rows_read',
    help: 'Rows that the last published load read',
    of: ({ lastPublished }) => lastPublished?.rowsRead ?? 0,
  },
  {
    name: 'gapfree_table_last_rows_inserted',
    help: 'Rows that the last published load inserted',
    of: ({ lastPublished }) => lastPublished?.rowsInserted ?? 0,
  },
  {
    name: 'gapfree_table_last_rows_rejected',
    help: 'Rows that the last published load rejected',
    of: ({ lastPublished }) => lastPublished?.rowsRejected ?? 0,
  },
  {
    name: 'gapfree_table_last_duration_seconds',
    help: 'Time taken by the last published load',
    of: ({ lastPublished }) => lastPublished?.seconds ?? 0,
  },
  {
    name: 'gapfree_table_open_seconds',
    help: 'The age of the oldest open load',
    of: ({ openSince }) =>
      openSince ? Math.max(0, Date.now() / 1000 - unixSeconds(openSince)) : 0,
  },
];

export const ledgerUp = {
  name: 'gapfree_ledger_up',
  help: "1 if the worker's last reading of the ledger succeeded",
} as const;
