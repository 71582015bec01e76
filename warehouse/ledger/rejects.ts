import { GapfreeError } from '../../core/errors.js';
import { limits } from '../../core/limits.js';
import { type RejectedRecord, sizeOfReject } from '../../core/rejects.js';
import type { PlanRef } from '../../core/steps.js';
import { excerpt } from '../../core/text.js';
import type { Queryable, Session } from '../session.js';
import { literal } from '../sql.js';
import { asDocument } from './any-text.js';
import { packContent, unpackContent } from './reject-content.js';

/** A larger reject keeps its text in `content`, and only the start of it in `record`. */
const largestDocument = 1024 * 1024;
const rejectsPerPage = 500;
const sliceBytes = 4 * 1024 * 1024;

/** Where a reject is. A transform can make any number of them with one ordinal. */
interface Entry {
  ordinal: number;
  ctid: string;
  recordBytes: number;
  contentBytes: number | null;
}

export async function recordRejects(
  tx: Session,
  { loadId, generation }: PlanRef,
  partition: number,
  records: readonly RejectedRecord[],
): Promise<void> {
  // One document to a line: the driver is slow to escape an array.
  const insert = (group: RejectedRecord[], content: Buffer | null): Promise<number> =>
    tx.execute(
      `insert into gapfree.rejects (load_id, generation, partition, ordinal, record, content)
       select $1, $2, $3, *, $6::bytea from unnest($4::bigint[], string_to_array($5, chr(10))::json[])`,
      [
        loadId,
        generation,
        partition,
        group.map(({ ordinal }) => ordinal),
        group.map(asDocument).join('\n'),
        content,
      ],
    );
  for (const group of inGroups(records, sizeOfReject, largestDocument)) {
    const [first] = group;
    if (sizeOfReject(first) <= largestDocument) await insert(group, null);
    else
      await insert([{ ...first, raw: excerpt(first.raw, 1000), fields: [] }], packContent(first));
  }
}

/**
 * The rejects of a load's latest plan, in source order, read a few at a time.
 * Unless they are wanted `whole`, a large one has no fields, and only the start of its raw text.
 */
export async function* streamRejects(
  db: Queryable,
  loadId: string,
  { limit = Infinity, whole }: { limit?: number; whole: boolean },
): AsyncIterable<RejectedRecord> {
  let last = { ordinal: -1, ctid: '(0,0)' };
  for (let left = limit; left > 0; left -= rejectsPerPage) {
    const page = await entriesAfter(db, loadId, last, Math.min(left, rejectsPerPage));
    for (const group of inGroups(page, (entry) => entry.recordBytes, limits.heldRejectBytes)) {
      const rows = await db.query<{ record: RejectedRecord }>(
        `select record from unnest($2::tid[]) with ordinality wanted (id, position)
         cross join lateral (select load_id, record from gapfree.rejects where ctid = id offset 0) found
         where load_id = $1 order by position`,
        [loadId, group.map(({ ctid }) => ctid)],
      );
      for (const [at, entry] of group.entries()) {
        const record = rows[at]?.record;
        if (record?.ordinal !== entry.ordinal) throw changedMeanwhile();
        const apart = whole && entry.contentBytes !== null;
        yield apart ? { ...record, ...unpackContent(await contentOf(db, loadId, entry)) } : record;
      }
    }
    if (page.length < rejectsPerPage) return;
    last = page[page.length - 1];
  }
}

/** The first few rejects, for a message or a preview. Their raw text may be cut. */
export async function readRejects(
  db: Queryable,
  loadId: string,
  { limit }: { limit: number },
): Promise<RejectedRecord[]> {
  const records: RejectedRecord[] = [];
  for await (const record of streamRejects(db, loadId, { limit, whole: false })) {
    const large = sizeOfReject(record) > largestDocument;
    // The first release stored every reject whole.
    records.push(large ? { ...record, raw: excerpt(record.raw, 1000), fields: [] } : record);
  }
  return records;
}

function entriesAfter(
  db: Queryable,
  loadId: string,
  { ordinal, ctid }: Pick<Entry, 'ordinal' | 'ctid'>,
  limit: number,
): Promise<Entry[]> {
  // Without statistics, the planner would sort all the remaining rejects for each page.
  return db.query(
    `set local enable_bitmapscan = off; set local enable_seqscan = off;
     select ordinal::float8, id::text as ctid, octet_length(record::text) as "recordBytes",
       octet_length(content) as "contentBytes"
     from (select * from (
             select ordinal, ctid as id, record, content from gapfree.rejects
             where load_id = ${literal(loadId)}
               and generation = (select generation from gapfree.loads where id = ${literal(loadId)})
               and ordinal >= ${ordinal} and (ordinal > ${ordinal} or ctid > ${literal(ctid)})
             order by ordinal fetch first ${limit} rows with ties) tied
           order by ordinal, id limit ${limit}) page
     order by page.ordinal, id`,
  );
}

async function contentOf(db: Queryable, loadId: string, entry: Entry): Promise<Buffer> {
  const content = Buffer.alloc(entry.contentBytes ?? 0);
  for (let at = 0; at < content.length; at += sliceBytes) {
    const [found] = await db.query<{ slice: string }>(
      `select encode(substring(content from $4::integer for ${sliceBytes}), 'hex') as slice
       from gapfree.rejects where load_id = $1 and ordinal = $2 and ctid = $3`,
      [loadId, entry.ordinal, entry.ctid, at + 1],
    );
    if (!found) throw changedMeanwhile();
    content.write(found.slice, at, 'hex');
  }
  return content;
}

function changedMeanwhile(): GapfreeError {
  return new GapfreeError('TABLE_BUSY', "The load's rejects changed while they were being read.", {
    remedy: 'Try again once the load has ended.',
  });
}

/** Runs of items that stay within `most` together. A larger item comes alone. */
function* inGroups<T>(
  items: readonly T[],
  sizeOf: (item: T) => number,
  most: number,
): Iterable<T[]> {
  let group: T[] = [];
  let size = 0;
  for (const item of items) {
    const own = sizeOf(item);
    if (group.length > 0 && size + own > most) {
      yield group;
      [group, size] = [[], 0];
    }
    group.push(item);
    size += own;
  }
  if (group.length > 0) yield group;
}

export async function countRejects(db: Queryable, loadId: string): Promise<number> {
  const [{ count }] = await db.query<{ count: number }>(
    `select count(*)::float8 from gapfree.rejects
     where load_id = $1 and generation = (select generation from gapfree.loads where id = $1)`,
    [loadId],
  );
  return count;
}

export async function hasRejectsBetween(
  db: Queryable,
  plan: PlanRef,
  [from, to]: [number, number],
): Promise<boolean> {
  const found = await db.query(
    `select from gapfree.rejects
     where load_id = $1 and generation = $2 and ordinal >= $3 and ordinal < $4 limit 1`,
    [plan.loadId, plan.generation, from, to],
  );
  return found.length > 0;
}
