import { Random } from '../random.js';
import { auditNights, type Night, readSql, type Star } from './atomic-audit.js';
import type { Kind } from './kind.js';

/**
 * Nights of atomic pipelines: a dimension with history, a merged one, and facts that look both up.
 * No table exists at first. The nights of a wave are rivals, and some are started twice.
 */
export const atomic: Kind = {
  name: 'atomic',
  weight: 2,
  generate(random, table) {
    const star = { sales: table, customers: `${table}_customers`, products: `${table}_products` };
    const files = new Map<string, string>();
    const newRuns = (wave: number): Night[] => {
      const night = newNight(random, star, files, wave);
      if (!random.chance(0.2)) return [night];
      return [1, 2].map(() => ({ ...night, ownFile: undefined }));
    };
    return {
      otherTables: [star.customers, star.products],
      files,
      waves: Array.from({ length: random.int(2, 3) }, (_, wave) =>
        Array.from({ length: random.int(1, 2) }, () => newRuns(wave)).flat(),
      ),
      outsideWrites: [],
      read: readSql(star),
      audit: (query, evidence) => auditNights(query, evidence, star),
    };
  },
};

function newNight(random: Random, star: Star, files: Map<string, string>, wave: number): Night {
  const number = files.size / 3;
  // A code of its own in each dimension, so that no two nights leave a table the same.
  const codes = (prefix: string): string[] => [
    ...new Set(Array.from({ length: random.int(3, 8) }, () => prefix + random.int(1, 10))),
    `${prefix}-${number}`,
  ];
  // Rivals agree on towns, since a night that runs again applies its dimension's file again.
  const townOf = (code: string): string => new Random(`${wave}/${code}`).pick(['Oslo', 'Riga']);
  const customers = codes('c').map((code) => [code, townOf(code)]);
  const products = codes('p').map((code) => [code, random.pick(['red', 'blue'])]);
  const file = `${star.sales}/${number}-sales.csv`;
  const sales = [...codes('c'), ...codes('c')].map((code) => [
    code,
    random.pick(products)[0],
    file,
  ]);

  // A file changes only in a column that is left out, so either content gives the same rows.
  const csv = (header: string, rows: string[][], noise: string): string =>
    `${header},noise\n${rows.map((row) => `${row},${file}${noise}\n`).join('')}`;
  const load = (name: keyof Star, header: string, rows: string[][], more: object) => {
    const [source, content] = [`${star.sales}/${number}-${name}.csv`, csv(header, rows, 'a')];
    files.set(source, content);
    const partitionBytes = Math.ceil(content.length / random.pick([0.5, 0.5, 2]));
    return { source, table: star[name], partitionBytes, ...more };
  };
  const dimensions = [
    load('customers', 'code,town', customers, {
      mode: 'dimension',
      dimension: { naturalKey: 'code', history: 'town' },
    }),
    load('products', 'code,colour', products, { mode: 'merge', merge: { naturalKey: 'code' } }),
  ];
  const header = 'buyer,item,file';
  const facts = load('sales', header, sales, {
    lookups: [
      {
        column: 'customer',
        dimension: star.customers,
        match: { code: 'buyer' },
        onMissing: 'infer',
      },
      { column: 'product', dimension: star.products, match: { code: 'item' } },
    ],
  });
  // Rivals list their dimensions in either order, which would deadlock if they locked in it.
  const loads = [...(random.chance(0.5) ? dimensions : dimensions.toReversed()), facts];
  return {
    spec: { atomic: true, defaults: { key: 'id', exclude: ['noise'] }, loads },
    pipelineTables: loads.map(({ table }) => table),
    ownFile: { path: file, changed: csv(header, sales, 'b') },
    file,
    rows: { customers, products, sales },
  };
}
