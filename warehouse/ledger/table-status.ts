import type { ErrorCode } from '../../core/errors.js';
import type { Queryable } from '../session.js';
import { isoTime } from '../sql.js';
import { unspelled } from './any-text.js';

/** A row of the view `gapfree.table_status`. Times are ISO 8601. */
export interface TableStatus {
  table: string;
  status: 'ok' | 'failed' | 'not-loaded';
  /** A load that found nothing new is a success too. */
  lastSuccessAt: string | null;
  lastPublishedAt: string | null;
  lastFailedAt: string | null;
  lastPublished: {
    loadId: string;
    rowsRead: number;
    rowsInserted: number;
    rowsRejected: number;
    seconds: number;
  } | null;
  lastFailure: { loadId: string; code: ErrorCode; message: string } | null;
  openLoads: number;
  openSince: string | null;
}

/** In the order of their names. */
export async function readTableStatus(db: Queryable): Promise<TableStatus[]> {
  const tables = await db.query<TableStatus>(
    `select table_name as "table", status, ${isoTime('last_success_at')} as "lastSuccessAt",
       ${isoTime('last_published_at')} as "lastPublishedAt", ${isoTime('last_failed_at')} as "lastFailedAt",
       case when last_published_at is not null then json_build_object(
         'loadId', last_published_load_id, 'rowsRead', last_rows_read, 'rowsInserted', last_rows_inserted,
         'rowsRejected', last_rows_rejected, 'seconds', extract(epoch from last_duration))
       end as "lastPublished",
       case when last_failed_at is not null then json_build_object(
         'loadId', last_failed_load_id, 'code', last_error_code, 'message', last_error_message)
       end as "lastFailure",
       open_loads as "openLoads", ${isoTime('open_since')} as "openSince"
     from gapfree.table_status order by table_name collate "C"`,
  );
  return tables.map((status) => ({ ...status, table: unspelled(status.table) }));
}
