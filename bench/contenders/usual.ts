import { copyLines, gapfreeLoad, psql } from '../commands.js';
import { csvLine, lineWriter, orderFields } from '../csv-writer.js';
import { type Dataset, dataset, type Writer } from '../dataset.js';
import { checkOrders, columnNames, createOrders, identityKey } from '../orders.js';
import type { Entrant } from '../scenario.js';
import { binaryCopy } from '../writers/binary-copy.js';

const keyedCsv: Writer = {
  name: 'keyed',
  extension: 'csv',
  write: lineWriter(csvLine(['sk', ...columnNames]), (seq) => `${seq},${orderFields(seq)}\n`),
};

export function identityCopy({ files }: Dataset, rows: number): Entrant {
  return {
    name: 'psql \\copy',
    setUp: [createOrders(identityKey)],
    command: psql(copyLines(`orders (${columnNames})`, files)),
    watchLocks: true,
    check: (db) => checkOrders(db, { rows }),
  };
}

/** What a driver such as ADBC sends, without the cost of reading and encoding the rows. */
export async function binaryIdentityCopy(rows: number): Promise<Entrant> {
  const { files } = await dataset(binaryCopy, rows, 1);
  return {
    name: 'binary COPY',
    note: 'one COPY into an identity column, of rows that are already in its binary format.',
    secondBaseline: true,
    setUp: [createOrders(identityKey)],
    command: psql(copyLines(`orders (${columnNames})`, files, 'FORMAT binary')),
    watchLocks: true,
    check: (db) => checkOrders(db, { rows }),
  };
}

export function gapfree({ folder }: Dataset, rows: number): Entrant {
  return {
    name: 'gapfree load',
    setUp: [createOrders()],
    command: gapfreeLoad({ source: folder, table: 'orders' }),
    watchLocks: true,
    check: (db) => checkOrders(db, { rows }),
  };
}

export async function parallelCopies(rows: number): Promise<Entrant> {
  const { files } = await dataset(keyedCsv, rows);
  const half = files.length / 2;
  return {
    name: 'two keyed COPYs',
    note: 'the limit. Its files already hold the keys, and it commits in two transactions.',
    setUp: [createOrders()],
    command: psql(copyLines('orders', files.slice(0, half))),
    alongside: psql(copyLines('orders', files.slice(half))),
    watchLocks: true,
    check: (db) => checkOrders(db, { rows }),
  };
}
