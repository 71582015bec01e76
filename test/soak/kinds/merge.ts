import { isDeepStrictEqual } from 'node:util';
import type { Evidence, Findings, Kind, PlannedLoad, Query } from './kind.js';

type Row = [code: string, town: string, at: number, op: 'U' | 'D'];

interface MergeLoad extends PlannedLoad {
  rows: Row[];
  /** Its rows are the whole table. */
  whole: boolean;
}

/** Change feeds that arrive out of order, and now and then a source that is the whole table. */
export const merge: Kind = {
  name: 'merge',
  weight: 2,
  generate(random, table) {
    const files = new Map<string, string>();
    const newLoad = (): MergeLoad => {
      const path = `${table}/${files.size}.csv`;
      const whole = random.chance(0.2);
      const rows = Array.from(
        { length: random.int(4, 20) },
        (): Row => [
          `m${random.int(1, 15)}`,
          random.pick(['Oslo', 'Riga']),
          random.int(1, 20) + 3 * files.size,
          !whole && random.chance(0.3) ? 'D' : 'U',
        ],
      );
      // A file changes only in a column that is left out, so either content gives the same rows.
      const csv = (noise: string): string =>
        `code,town,at,op,noise\n${rows.map((row) => `${row},${path}${noise}\n`).join('')}`;
      files.set(path, csv('a'));
      const spec = {
        source: path,
        table,
        key: 'id',
        mode: 'merge',
        exclude: ['noise'],
        partitionBytes: Math.ceil(csv('a').length / random.pick([0.5, 0.5, 2])),
        merge: {
          naturalKey: 'code',
          latestBy: 'at',
          deletedWhen: { op: 'D' },
          onDuplicate: 'last',
          ...(whole && { onAbsent: 'delete', maxDeleted: '100%' }),
        },
      };
      const mayEnd = whole ? ['SUPERSEDED'] : [];
      return { rows, whole, spec, mayEnd, ownFile: { path, changed: csv('b') } };
    };
    return {
      setUp: `create table if not exists ${table}
        (id bigint primary key, code text unique, town text not null, at int not null)`,
      files,
      waves: Array.from({ length: random.int(2, 3) }, () =>
        Array.from({ length: random.int(2, 5) }, newLoad),
      ),
      outsideWrites: [],
      read: `select md5(coalesce(string_agg(concat_ws(',', id, code, town, at), ';' order by id), '')) as state
             from ${table}`,
      audit: (query, evidence) => audit(query, evidence, table),
    };
  },
};

/** The table after each of these loads, as text, beginning with the empty one. */
function replay(loads: MergeLoad[]): string[] {
  const held = new Map<string, { id: number; town: string; at: number }>();
  const graves = new Map<string, { at: number; absent: boolean }>();
  const states = [''];
  for (const { rows, whole } of loads) {
    let highest = Math.max(0, ...[...held.values()].map(({ id }) => id));
    const newest = Math.max(...rows.map(([, , at]) => at));
    const winners = rows.filter(([code, , at], place) =>
      rows.every(
        (row, other) => row[0] !== code || row[2] < at || (row[2] === at && other <= place),
      ),
    );
    for (const [code, town, at, op] of winners) {
      const [row, grave] = [held.get(code), graves.get(code)];
      const returns = whole && grave?.absent && grave.at <= newest;
      if (row ? at < row.at : grave && at <= grave.at && !returns) continue;
      if (op === 'U') held.set(code, { id: row?.id ?? ++highest, town, at });
      else {
        held.delete(code);
        graves.set(code, { at, absent: false });
      }
    }
    for (const [code, { at }] of whole ? held : []) {
      if (rows.some((row) => row[0] === code)) continue;
      held.delete(code);
      graves.set(code, { at: Math.max(at, newest), absent: true });
    }
    const inOrder = [...held].sort(([, a], [, b]) => a.id - b.id);
    states.push(inOrder.map(([code, { id, town, at }]) => [id, code, town, at]).join(';'));
  }
  return states;
}

async function audit(query: Query, evidence: Evidence, table: string): Promise<Findings> {
  const published = evidence.published.filter(({ result }) => result.files.loaded > 0);
  // Every load holds the table's lock as it records this time.
  const order = await query(
    'select id from gapfree.loads where id = any($1) order by finished_at',
    [published.map(({ result }) => result.loadId)],
  );
  const states = replay(
    order.map(({ id }) => published.find(({ result }) => result.loadId === id).load as MergeLoad),
  );
  const rows = await query(`select id, code, town, at from ${table} order by id`);
  const actual = rows.map((row) => Object.values(row)).join(';');

  const violations: string[] = [];
  if (actual !== states.at(-1)) violations.push(`the table is ${actual}, not ${states.at(-1)}`);
  const digests = await query('select md5(unnest($1::text[])) as state', [states]);
  for (const read of evidence.reads) {
    if (!digests.some((digest) => isDeepStrictEqual(digest, read))) {
      violations.push(`a reader saw what no load left: ${read.state}`);
    }
  }
  for (const { result } of published) {
    const { read, inserted, updated, deleted, unchanged } = result.rows;
    if (read !== inserted + updated + deleted + unchanged) {
      violations.push(`the counts do not add up: ${JSON.stringify(result.rows)}`);
    }
  }
  return { violations, rows: rows.length, holes: 0 };
}
