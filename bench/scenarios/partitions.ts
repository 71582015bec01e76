import { gapfreeLoad } from '../commands.js';
import { gapfree, identityCopy } from '../contenders/usual.js';
import { cleanCsv } from '../csv-writer.js';
import { dataset } from '../dataset.js';
import { columns } from '../orders.js';
import type { Scenario } from '../scenario.js';

function createPartitioned(key: string): string {
  const definitions = Object.entries(columns).map(([name, type]) => `${name} ${type}`);
  return `CREATE TABLE orders (sk ${key}, ${definitions.join(', ')}, PRIMARY KEY (sk, ordered_at))
          PARTITION BY RANGE (ordered_at)`;
}

const firstOf = (month: number): string => new Date(Date.UTC(2024, month)).toISOString();
const createMonths = Array.from(
  { length: 12 },
  (_, month) => `CREATE TABLE orders_${month + 1} PARTITION OF orders
                 FOR VALUES FROM ('${firstOf(month)}') TO ('${firstOf(month + 1)}')`,
);

export const partitions: Scenario = {
  name: 'partitions',
  title: '8 columns in 8 files, into 12 new monthly partitions of an existing table',
  async entrants(rows) {
    const source = await dataset(cleanCsv, rows);
    const partitionBy = { column: 'ordered_at', per: 'month' };
    return [
      {
        ...identityCopy(source, rows),
        note: 'its partitions are made beforehand.',
        setUp: [createPartitioned('bigint GENERATED ALWAYS AS IDENTITY'), ...createMonths],
      },
      {
        ...gapfree(source, rows),
        setUp: [createPartitioned('bigint')],
        command: gapfreeLoad({ source: source.folder, table: 'orders', partitionBy }),
      },
    ];
  },
};
