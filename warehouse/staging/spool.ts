import { StalePlan } from '../../core/steps.js';
import type { Database } from '../database.js';
import { serverErrorOf } from '../database-errors.js';
import type { Session } from '../session.js';
import { stagingTable } from './staging-table.js';

const copySignature = Buffer.from('PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0', 'latin1');

/** Keeps blocks of bytes in a staging table, where every worker reaches them. */
export async function writeSpool(
  tx: Session,
  name: string,
  blocks: AsyncIterable<Buffer>,
): Promise<void> {
  const table = stagingTable(name);
  await tx.execute(`
    create unlogged table ${table} (position integer primary key, bytes bytea not null)
      with (autovacuum_enabled = off);
    alter table ${table} alter bytes set storage external`);
  async function* binaryRows(): AsyncIterable<Buffer> {
    yield copySignature;
    let position = 0;
    for await (const block of blocks) {
      // The number of fields, then each field after its length.
      const head = Buffer.from([0, 2, 0, 0, 0, 4, ...Array(8).fill(0)]);
      head.writeInt32BE(position++, 6);
      head.writeInt32BE(block.length, 10);
      yield head;
      yield block;
    }
    yield Buffer.from([0xff, 0xff]);
  }
  await tx.copyIn(`copy ${table} from stdin (format binary)`, binaryRows());
  await markSpoolFresh(tx, name);
}

/** The catalog keeps no time of creation, and the sweeper must know a fresh spool from a leftover. */
export async function markSpoolFresh(tx: Session, name: string): Promise<void> {
  const table = stagingTable(name);
  await tx.execute(`do $$ begin
    execute format('comment on table ${table} is %L', extract(epoch from clock_timestamp())::bigint);
  end $$`);
}

/** Reads by COPY, since any other way sends a `bytea` as text of twice its size. */
export async function readSpoolBlocks(
  db: Database,
  name: string,
  first: number,
  count: number,
): Promise<Buffer[]> {
  const chunks: Buffer[] = [];
  const copy = `copy (
    select bytes from ${stagingTable(name)}
    where position >= ${first} and position < ${first + count} order by position
  ) to stdout (format binary)`;
  await db
    .transaction(async (tx) => {
      for await (const chunk of tx.copyOut(copy)) chunks.push(chunk);
    })
    .catch((error: unknown) => {
      if (serverErrorOf(error)?.code !== '42P01') throw error;
    });
  const copied = Buffer.concat(chunks);
  const blocks: Buffer[] = [];
  // A row is the number of its fields, a length and the bytes. Two bytes follow the last.
  for (let at = copySignature.length; at + 2 < copied.length; ) {
    const start = at + 6;
    at = start + copied.readInt32BE(at + 2);
    blocks.push(copied.subarray(start, at));
  }
  if (blocks.length < count) {
    throw new StalePlan('The spooled copy of the source is gone from staging, as after a crash.');
  }
  return blocks;
}
