import { fileWriter, ParquetWriter } from 'hyparquet-writer';
import type { Writer } from '../dataset.js';
import { type Order, order } from '../orders.js';

/** The writer has its own version of hyparquet's types. */
type SchemaElement = ParquetWriter['schema'][number];

const rowsPerGroup = 125_000;

const text = { type: 'BYTE_ARRAY', converted_type: 'UTF8' } as const;

type Column = [Omit<SchemaElement, 'name'>, (order: Order) => unknown];

const columns: Record<keyof Order, Column> = {
  seq: [{ type: 'INT64' }, ({ seq }) => BigInt(seq)],
  customer: [{ type: 'INT32' }, ({ customer }) => customer],
  sku: [text, ({ sku }) => sku],
  city: [text, ({ city }) => city],
  note: [text, ({ note }) => note],
  price: [
    { type: 'INT64', converted_type: 'DECIMAL', precision: 10, scale: 2 },
    ({ price }) => BigInt(price.replace('.', '')),
  ],
  paid: [{ type: 'BOOLEAN' }, ({ paid }) => paid],
  ordered_at: [
    { type: 'INT64', logical_type: { type: 'TIMESTAMP', unit: 'MICROS', isAdjustedToUTC: false } },
    ({ ordered_at }) => BigInt(Date.parse(`${ordered_at}Z`)) * 1000n,
  ],
};

/** Optional columns and Snappy, as Spark writes by default. */
export const parquetWriter: Writer = {
  name: 'parquet',
  extension: 'parquet',
  async write(path, first, count) {
    const entries = Object.entries(columns);
    const schema: SchemaElement[] = [
      { name: 'orders', num_children: entries.length },
      ...entries.map(([name, [element]]) => ({
        name,
        repetition_type: 'OPTIONAL' as const,
        ...element,
      })),
    ];
    const writer = new ParquetWriter({ writer: fileWriter(path), schema });
    for (let done = 0; done < count; done += rowsPerGroup) {
      const length = Math.min(rowsPerGroup, count - done);
      const orders = Array.from({ length }, (_, at) => order(first + done + at));
      const columnData = entries.map(([name, [, pick]]) => ({ name, data: orders.map(pick) }));
      await writer.write({ columnData, rowGroupSize: rowsPerGroup });
    }
    await writer.finish();
  },
};
