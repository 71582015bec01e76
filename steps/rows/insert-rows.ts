import { GapfreeError } from '../../core/errors.js';
import type { KeySpan } from '../../core/keys.js';
import { layOutKeys, runningOffsets, sum } from '../../core/keys.js';
import { quoted } from '../../core/text.js';
import { recordNumberedOrigins, recordUnbrokenRun } from '../../warehouse/ledger/key-origins.js';
import { recordKeyOrigins, recordKeyRanges } from '../../warehouse/ledger/key-ranges.js';
import { recordRisingOrigins } from '../../warehouse/ledger/rising-origins.js';
import { numberRows, type Scratch } from '../../warehouse/staging/scratch.js';
import { stagingColumn } from '../../warehouse/staging/staging-table.js';
import { ordinalColumn } from '../load/current-load.js';
import type { Written } from '../load/results.js';
import { insertByDate, keyByDate } from './date-keys.js';
import type { LoadRows, Publication } from './load-rows.js';

/** Rows with their true keys. */
interface Keyed {
  query: string;
  keys: KeySpan | null;
  /** The table behind `query`, if the rows had to be numbered anew. */
  numbered?: Scratch;
}

export const sortField = (at: number): string => `key.orderBy[${at}]`;

/** Gives every row its true key, by the load's strategy, and adds it to the table. */
export async function insertRows(publication: Publication, loaded: LoadRows): Promise<Written> {
  const { plan, target } = publication;
  if (plan.spec.key.fromDate) return insertDated(publication, loaded);
  const { query, keys, numbered } = await withTrueKeys(publication, loaded);
  const rows = { inserted: loaded.rows, updated: 0, unchanged: 0 };
  if (!keys) return { keys, rows, warnings: [] };

  const warnings = await target.claimKeys(keys);
  await target.insert({ query, columns: loaded.columns });
  await target.confirmKeys(keys, loaded.rows);
  await target.unlessRehearsing(() => recordOrigins(publication, loaded, keys, numbered));
  return { keys, rows, warnings };
}

async function insertDated(publication: Publication, loaded: LoadRows): Promise<Written> {
  const written = { keys: null, rows: { inserted: 0, updated: 0, unchanged: 0 }, warnings: [] };
  const ordinal = ordinalColumn(publication.allocation.mapping);
  // Files without even a header have no columns.
  if (!ordinal) return written;
  const { query, keys, rows } = await keyByDate(publication, loaded.query, ordinal);
  if (keys) await insertByDate(publication, { query, columns: loaded.columns }, ordinal);
  return { ...written, keys, rows: { ...written.rows, inserted: rows } };
}

async function withTrueKeys(
  publication: Publication,
  { query, carried, firstKey, rows, rejected }: LoadRows,
): Promise<Keyed> {
  const { tx, ref, plan, receipts } = publication;
  const { strategy } = plan.spec.key;
  if (strategy !== 'ordered' && rejected === 0) {
    const counts = receipts.map((receipt) => receipt.rows);
    return { query, keys: layOutKeys(counts, firstKey, strategy === 'sparse').keys };
  }
  const order = sortOrder(publication);
  const numbered = await numberRows(tx, ref, { rows: query, columns: carried, order, firstKey });
  const { keys } = layOutKeys([rows], firstKey, false);
  return { query: `select * from ${numbered.table}`, keys, numbered };
}

/** Tells the ledger which record each key went to. */
async function recordOrigins(
  { tx, ref, plan, allocation: { mapping, counts } }: Publication,
  { query, firstKey, starts, ordinal = ordinalColumn(mapping) }: LoadRows,
  keys: KeySpan,
  numbered: Scratch | undefined,
): Promise<void> {
  if (ordinal && numbered) return recordNumberedOrigins(tx, ref.loadId, numbered, ordinal);
  if (ordinal) {
    const traced = { rows: query, ordinal, firstKey };
    const oneForOne = keys.last - keys.first + 1n === BigInt(sum(counts));
    if (oneForOne && (await recordUnbrokenRun(tx, ref.loadId, traced, keys))) return;
    // A transform may change the order of its rows.
    const record = plan.spec.transform ? recordKeyOrigins : recordRisingOrigins;
    return record(tx, ref.loadId, traced);
  }
  if (plan.spec.key.strategy !== 'sparse') {
    return recordKeyRanges(tx, ref, [{ firstKey, firstOrdinal: 0, records: sum(counts) }]);
  }
  const runs = runningOffsets(counts).map((firstOrdinal, at) => ({
    firstKey: starts[at],
    firstOrdinal,
    records: counts[at],
  }));
  return recordKeyRanges(tx, ref, runs);
}

function sortOrder({ plan, allocation: { mapping } }: Publication): string[] {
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
