import type { Row, Variant } from './append.js';

/** Each file has two months of its own, so a load that nothing overtakes can attach its partitions. */
function dayOf([file, line]: Row): string {
  const month = 2 * Number(/(\d+)\.csv$/.exec(file)[1]) + (Number(line) % 2);
  return new Date(Date.UTC(2031, month, 1 + (Number(line) % 28))).toISOString().slice(0, 10);
}

export const partitioned: Variant = {
  name: 'partitioned',
  column: { name: 'day', of: dayOf },
  createTable: (table, columns) => `
    create table if not exists ${table} (${columns}, day date default '2030-01-01', primary key (id, day))
      partition by range (day);
    create table if not exists ${table}_outside partition of ${table}
      for values from (minvalue) to ('2031-01-01')`,
  spec: (plain, { sources, files }) => ({
    ...plain,
    partitionBy: { column: 'day', per: 'month' },
    partitionBytes: Math.ceil(sources.map(({ path }) => files.get(path)).join('').length / 3),
    parallelism: Math.min(plain.parallelism, 2),
  }),
};
