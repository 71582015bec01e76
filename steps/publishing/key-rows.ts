import { GapfreeError } from '../../core/errors.js';
import { assertKeysFit, type KeySpan, layOutKeys, runningOffsets, sum } from '../../core/keys.js';
import { formatTableName } from '../../core/table-name.js';
import { quoted } from '../../core/text.js';
import { recordKeyOrigins, recordKeyRanges } from '../../warehouse/ledger/key-ranges.js';
import { numberRows } from '../../warehouse/staging/scratch.js';
import { stagingColumn } from '../../warehouse/staging/staging-table.js';
import { sortField } from '../allocation/publish-needs.js';
import { type LoadRows, loadRows } from './load-rows.js';
import { ordinalColumn, type Publishing } from './publishing.js';

/** Its `k` is the true key. */
export interface KeyedRows extends LoadRows {
  /** Null if there is no row. */
  keys: KeySpan | null;
  /** Tells the ledger which record each key went to. */
  record(): Promise<void>;
}

/** Gives the staged rows their true keys, by the load's strategy. */
export async function keyRows(publishing: Publishing, firstKey: bigint): Promise<KeyedRows> {
  const { tx, ref, plan, allocation, receipts } = publishing;
  const { strategy } = plan.spec.key;
  const counts = receipts.map(({ rows }) => rows);
  let { starts, keys } = layOutKeys(counts, firstKey, strategy === 'sparse');
  if (keys) assertKeysFit(plan.key, formatTableName(plan.table), keys.last, sum(counts));

  const loaded = await loadRows(publishing, starts);
  let { query } = loaded;
  if (strategy === 'ordered' || loaded.rejected > 0) {
    const numbering = {
      rows: query,
      columns: loaded.carried,
      order: sortOrder(publishing),
      firstKey,
    };
    query = `select * from ${(await numberRows(tx, ref, numbering)).table}`;
    ({ keys } = layOutKeys([loaded.rows], firstKey, false));
  }

  const ordinal = ordinalColumn(allocation.mapping);
  const runs = runningOffsets(allocation.counts).map((firstOrdinal, at) => ({
    firstKey: starts[at],
    firstOrdinal,
    records: allocation.counts[at],
  }));
  const whole = [{ firstKey, firstOrdinal: 0, records: sum(allocation.counts) }];
  const record = (): Promise<void> =>
    ordinal
      ? recordKeyOrigins(tx, ref.loadId, { rows: query, ordinal, firstKey })
      : recordKeyRanges(tx, ref, strategy === 'sparse' ? runs : whole);
  return { ...loaded, query, keys, record };
}

function sortOrder({ plan, allocation: { mapping } }: Publishing): string[] {
  return (plan.spec.key.orderBy ?? []).map(({ descending }, at) => {
    const position = mapping.needs?.[sortField(at)] ?? 0;
    const { name, accepts } = mapping.columns[position];
    if (accepts.kind === 'json' && !accepts.binary) {
      throw new GapfreeError('BAD_KEY', `The column ${quoted(name)} is json, which has no order.`, {
        remedy: 'Order by another column.',
      });
    }
    // A database's own collation would give other keys on another server.
    const bytewise = accepts.kind === 'text' ? '::text collate "C"' : '';
    return `${stagingColumn(position)}${bytewise} ${descending ? 'desc' : 'asc'} nulls last`;
  });
}
