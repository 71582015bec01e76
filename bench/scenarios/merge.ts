import { deepEqual } from 'node:assert/strict';
import type pg from 'pg';
import { counted } from '../../core/text.js';
import { copyLines, gapfreeLoad, psql } from '../commands.js';
import { cleanCsv, csvLine, lineWriter } from '../csv-writer.js';
import { type Dataset, dataset } from '../dataset.js';
import { columnNames, columns, createOrders, order } from '../orders.js';
import type { Entrant, Scenario } from '../scenario.js';

/** What ten lines of a feed do. `=` repeats a row as it is. */
const round = ['D', 'U', 'U', 'U', 'U', '=', '=', 'I', 'I', 'I'];
const opOf = (line: number): string => round[line % round.length];
const changedNote = 'Returned';
const fewChanges = 1000;

/** A feed whose lines are spread evenly over a table of `size` orders. */
function feed(lines: number, size: number, files: number): Promise<Dataset> {
  const write = lineWriter(csvLine([...columnNames, 'op']), (line) => {
    const op = opOf(line);
    const row = order(op === 'I' ? size + line : line * Math.floor(size / lines));
    return csvLine([...Object.values({ ...row, ...(op === 'U' && { note: changedNote }) }), op]);
  });
  return dataset({ name: `feed-${size}`, extension: 'csv', write }, lines, files);
}

async function check(db: pg.Client, lines: number, size: number): Promise<string> {
  const tally: Record<string, number> = { D: 0, U: 0, '=': 0, I: 0 };
  for (let line = 1; line <= lines; line++) tally[opOf(line)]++;
  const { rows } = await db.query(
    `SELECT count(*)::int AS rows, max(sk)::int AS last,
            (count(*) FILTER (WHERE note = '${changedNote}'))::int AS updated,
            sum(hashtextextended((${columnNames})::text, 0)) AS checksum
     FROM orders`,
  );
  const [{ checksum, ...counts }] = rows;
  deepEqual(counts, { rows: size + tally.I - tally.D, last: size + tally.I, updated: tally.U });
  return checksum;
}

function gapfreeMerge({ folder }: Dataset): Entrant['command'] {
  const merge = { naturalKey: 'seq', deletedWhen: { op: 'D' } };
  return gapfreeLoad({ source: folder, table: 'orders', mode: 'merge', merge });
}

function byHand({ files }: Dataset): string {
  const of = (alias: string): string => columnNames.map((name) => `${alias}.${name}`).join(', ');
  return `
    SET LOCAL work_mem = '64MB';
    CREATE TEMP TABLE incoming AS SELECT ${columnNames}, ''::text AS op FROM orders WITH NO DATA;
    ${copyLines('incoming', files)}
    ANALYZE incoming;
    MERGE INTO orders o USING incoming i ON o.seq = i.seq
      WHEN MATCHED AND i.op = 'D' THEN DELETE
      WHEN MATCHED AND (${of('o')}) IS DISTINCT FROM (${of('i')})
        THEN UPDATE SET (${columnNames}) = (${of('i')})
      WHEN NOT MATCHED AND i.op <> 'D' THEN INSERT (${columnNames}) VALUES (${of('i')});`;
}

const indexes = `SET LOCAL maintenance_work_mem = '1GB';
  ALTER TABLE orders ADD PRIMARY KEY (sk), SET (autovacuum_enabled = false);
  CREATE UNIQUE INDEX ON orders (seq);`;

export const merge: Scenario = {
  name: 'merge',
  title: 'a change feed (40% updates, 30% inserts, 10% deletes), into a table that has as many',
  async entrants(rows) {
    const [before, changes] = [await dataset(cleanCsv, rows), await feed(rows, rows, 8)];
    const fill = `${createOrders('bigint GENERATED ALWAYS AS IDENTITY')};
      ${copyLines(`orders (${columnNames})`, before.files)} ${indexes}`;
    const setUp = [psql(fill), 'VACUUM ANALYZE orders'];
    const checked = { check: (db: pg.Client) => check(db, rows, rows) };
    return [
      { ...checked, name: 'psql and MERGE', setUp, command: psql(byHand(changes)) },
      {
        ...checked,
        name: 'gapfree load',
        setUp: [...setUp, 'ALTER TABLE orders ALTER sk DROP IDENTITY'],
        command: gapfreeMerge(changes),
      },
    ];
  },
};

/** Copies of one order. */
function copies(size: number): string {
  const sample = Object.values(order(1));
  const values = Object.entries(columns).map(([name, type], at) =>
    name === 'seq' ? 'sk AS seq' : `'${sample[at]}'::${type} AS ${name}`,
  );
  return `CREATE TABLE orders AS
    SELECT sk, ${values} FROM (SELECT generate_series(1, ${size}::bigint) AS sk) keys; ${indexes}`;
}

export const mergeFew: Scenario = {
  name: 'merge-few',
  title: 'a feed, into a table and into one that is ten times as large',
  size: () => counted(fewChanges, 'change'),
  async entrants(rows) {
    const small = Math.max(fewChanges, Math.floor(rows / 5));
    const entrant = async (size: number): Promise<Entrant> => ({
      name: `gapfree into ${counted(size, 'row')}`,
      setUp: [copies(size), 'VACUUM ANALYZE orders'],
      command: gapfreeMerge(await feed(fewChanges, size, 1)),
      // The tables differ, so only their counts are checked.
      check: (db) => check(db, fewChanges, size).then(() => ''),
    });
    return [await entrant(small), await entrant(10 * small)];
  },
};
