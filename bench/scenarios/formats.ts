import { gapfreeLoad } from '../commands.js';
import { cleanCsv } from '../csv-writer.js';
import { dataset, type Writer } from '../dataset.js';
import { checkOrders, createOrders } from '../orders.js';
import type { Entrant, Scenario } from '../scenario.js';
import { gzipCsv } from '../writers/gzip.js';
import { jsonArray, jsonLines } from '../writers/json.js';
import { parquetWriter } from '../writers/parquet.js';
import { xlsx } from '../writers/xlsx.js';
import { zstdCsv } from '../writers/zstd.js';

/** The same rows from each writer's files, after plain CSV as the baseline. */
async function besideCsv(writers: Writer[], rows: number): Promise<Entrant[]> {
  const entrants: Entrant[] = [];
  for (const writer of [cleanCsv, ...writers]) {
    const { folder } = await dataset(writer, rows);
    entrants.push({
      name: writer.name ?? 'csv',
      setUp: [createOrders()],
      command: gapfreeLoad({ source: folder, table: 'orders' }),
      check: (db) => checkOrders(db, { rows }),
    });
  }
  return entrants;
}

/** Two runs, with `--rows` ten times apart, show whether any format's memory grows. */
export const formats: Scenario = {
  name: 'formats',
  title: 'the same values as CSV, Parquet, compressed CSV, JSON Lines and JSON arrays',
  entrants: (rows) => besideCsv([parquetWriter, gzipCsv, zstdCsv, jsonLines, jsonArray], rows),
};

export const workbook: Scenario = {
  name: 'workbook',
  title: 'orders, of which a tenth are loaded, as CSV and as xlsx',
  entrants: (rows) => besideCsv([xlsx], Math.ceil(rows / 10)),
};
