# Prometheus rules for a warehouse that is loaded every night. See docs/monitoring.md.
# Every worker reports every table, so the rules by table join their series into one.
groups:
  - name: gapfree
    rules:
      - alert: GapfreeTableStale
        expr: time() - max by (connection, table) (gapfree_table_last_success_timestamp_seconds) > 26 * 3600
        # A table's first load has had no success yet.
        for: 30m
        labels: { severity: page }
        annotations:
          summary: "No load of {{ $labels.table }} has succeeded for 26 hours"

      - alert: GapfreeLoadFailed
        expr: max by (connection, table) (gapfree_table_failed) == 1
        for: 2m
        labels: { severity: page }
        annotations:
          summary: "The last load of {{ $labels.table }} failed. `gapfree tables` says why"

      # A load that finds nothing new succeeds, so this is what notices a feed that has stopped.
      - alert: GapfreeNothingNew
        expr: time() - max by (connection, table) (gapfree_table_last_published_timestamp_seconds) > 4 * 86400
        for: 30m
        labels: { severity: ticket }
        annotations:
          summary: "Nothing has been published to {{ $labels.table }} for 4 days"

      - alert: GapfreeManyRejects
        expr: max by (connection, table) (gapfree_table_last_rows_rejected / gapfree_table_last_rows_read) > 0.01
        labels: { severity: ticket }
        annotations:
          summary: "The last load of {{ $labels.table }} rejected {{ $value | humanizePercentage }} of its rows"

      - alert: GapfreeLoadStuck
        expr: max by (connection, table) (gapfree_table_open_seconds) > 3 * 3600
        labels: { severity: ticket }
        annotations:
          summary: "A load of {{ $labels.table }} has been open for 3 hours. `gapfree status` says why"

      # A counter's series begins with its first failure, which increase() alone would miss.
      - alert: GapfreeHookFailed
        expr: >
          increase(gapfree_hook_failures_total[1h]) > 0
          or (gapfree_hook_failures_total > 0 unless gapfree_hook_failures_total offset 1h)
        labels: { severity: ticket }
        annotations:
          summary: A hook was given up. The worker's log says why

      # While either of these two fires, the rules above are blind.
      - alert: GapfreeLedgerUnreadable
        expr: max by (connection) (gapfree_ledger_up) == 0
        for: 10m
        labels: { severity: page }
        annotations:
          summary: "No worker can read the warehouse {{ $labels.connection }}"

      - alert: GapfreeNoWorker
        expr: absent(gapfree_ledger_up)
        for: 10m
        labels: { severity: page }
        annotations:
          summary: No gapfree worker is reporting
