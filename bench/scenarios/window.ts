import { copyLines, gapfreeLoad, psql } from '../commands.js';
import { csvLine, lineWriter } from '../csv-writer.js';
import { dataset, type Writer } from '../dataset.js';
import { checkOrders, columnNames, columns, order } from '../orders.js';
import type { Entrant, Scenario } from '../scenario.js';

const months = 5;
const [from, to] = ['2024-03-01', '2024-04-01'];
const perMonth = (rows: number): number => Math.ceil(rows / months);

const marchCsv: Writer = {
  name: 'march',
  extension: 'csv',
  write: lineWriter(csvLine(columnNames), (seq) => {
    const row = order(seq);
    return csvLine(Object.values({ ...row, ordered_at: `2024-03${row.ordered_at.slice(7)}` }));
  }),
};

/** Copies of one order with `seq` up to 0, a month after another from January. */
function fill(monthly: number): string {
  const sample = Object.values(order(1));
  const special: Record<string, string> = {
    seq: `sk - ${months * monthly}`,
    ordered_at: `timestamp '2024-01-01' + (sk - 1) / ${monthly} * interval '1 month'
                 + (sk - 1) % ${monthly} * interval '28 days' / ${monthly}`,
  };
  const values = Object.entries(columns).map(
    ([name, type], at) => `${special[name] ?? `'${sample[at]}'::${type}`} AS ${name}`,
  );
  return `CREATE TABLE orders WITH (autovacuum_enabled = false) AS
            SELECT sk, ${values} FROM (SELECT generate_series(1, ${months * monthly}::bigint) AS sk) keys;
          SET LOCAL maintenance_work_mem = '1GB';
          ALTER TABLE orders ADD PRIMARY KEY (sk);
          CREATE INDEX ON orders (ordered_at)`;
}

export const window: Scenario = {
  name: 'window',
  title: `one month, restated in a table of ${months} with an index on the time`,
  size: (rows) => `${perMonth(rows).toLocaleString('en-US')} rows`,
  async entrants(rows) {
    const monthly = perMonth(rows);
    const before = months * monthly;
    const { folder, files } = await dataset(marchCsv, monthly);
    const setUp = [fill(monthly), 'VACUUM ANALYZE orders'];
    const check: Entrant['check'] = (db) =>
      checkOrders(db, { rows: before, key: `seq + ${before}` });
    const restate = (name: string, replace: object): Entrant => ({
      name,
      setUp,
      command: gapfreeLoad({ source: folder, table: 'orders', mode: 'replace', replace }),
      check,
    });
    return [
      {
        name: 'DELETE and \\copy',
        setUp: [
          ...setUp,
          `ALTER TABLE orders ALTER sk ADD GENERATED ALWAYS AS IDENTITY (START ${before + 1})`,
        ],
        command: psql(`DELETE FROM orders WHERE ordered_at >= '${from}' AND ordered_at < '${to}';
          ${copyLines(`orders (${columnNames})`, files)}`),
        check,
      },
      restate('gapfree, a range', { column: 'ordered_at', from, to }),
      restate('gapfree, per month', { column: 'ordered_at', per: 'month' }),
    ];
  },
};
