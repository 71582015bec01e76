import { StalePlan } from '../../core/steps.js';
import { serverErrorOf } from '../database-errors.js';
import type { Queryable, Session } from '../session.js';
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
      yield Buffer.concat([head, block]);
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

export async function readSpoolBlock(
  db: Queryable,
  name: string,
  position: number,
): Promise<Buffer> {
  const [block] = await db
    .query<{ bytes: Buffer }>(`select bytes from ${stagingTable(name)} where position = $1`, [
      position,
    ])
    .catch((error: unknown) => {
      if (serverErrorOf(error)?.code === '42P01') return [];
      throw error;
    });
  if (!block) throw new StalePlan("The query's result is gone from staging, as after a crash.");
  return block.bytes;
}
