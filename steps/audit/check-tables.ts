import { formatTableName } from '../../core/table-name.js';
import { ledgerTime } from '../../warehouse/ledger/load-row.js';
import { readTableStatus, type TableStatus } from '../../warehouse/ledger/table-status.js';
import type { Queryable } from '../../warehouse/session.js';
import { resolveTableName } from '../../warehouse/target/resolve-name.js';

export interface TablesQuestion {
  /** None means every table that the ledger knows. */
  names?: string[];
  maxAgeMs?: number;
  /** Whether only a load that published makes a table fresh, and not one that found nothing new. */
  published?: boolean;
}

export interface CheckedTable extends Omit<TableStatus, 'status'> {
  status: TableStatus['status'] | 'stale';
}

export interface TablesCheck {
  ok: boolean;
  /** By the warehouse's clock, which gave the other times too. */
  checkedAt: string;
  tables: CheckedTable[];
}

/** Whether each table is fresh, and what failed. No tables at all is not ok: it is the wrong warehouse. */
export async function checkTables(
  db: Queryable,
  { names = [], maxAgeMs = Infinity, published = false }: TablesQuestion = {},
): Promise<TablesCheck> {
  const known = await readTableStatus(db);
  const chosen = names.length > 0 ? await choose(db, known, names) : known;
  const checkedAt = new Date(await ledgerTime(db));
  const tables = chosen.map((table): CheckedTable => {
    const freshAt = published ? table.lastPublishedAt : table.lastSuccessAt;
    const ageMs = freshAt ? checkedAt.getTime() - Date.parse(freshAt) : Infinity;
    return table.status === 'ok' && ageMs > maxAgeMs ? { ...table, status: 'stale' } : table;
  });
  const ok = tables.length > 0 && tables.every(({ status }) => status === 'ok');
  return { ok, checkedAt: checkedAt.toISOString(), tables };
}

async function choose(
  db: Queryable,
  known: TableStatus[],
  names: string[],
): Promise<TableStatus[]> {
  const wanted = new Set<string>();
  for (const name of names) wanted.add(formatTableName(await resolveTableName(db, name)));
  return [...wanted].map((name) => known.find(({ table }) => table === name) ?? notLoaded(name));
}

function notLoaded(table: string): TableStatus {
  return {
    table,
    status: 'not-loaded',
    lastSuccessAt: null,
    lastPublishedAt: null,
    lastFailedAt: null,
    lastPublished: null,
    lastFailure: null,
    openLoads: 0,
    openSince: null,
  };
}
