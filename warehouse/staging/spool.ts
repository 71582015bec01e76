import type { BlockNote } from '../../core/bytes.js';
import { StalePlan } from '../../core/steps.js';
import type { Database } from '../database.js';
import { serverErrorOf } from '../database-errors.js';
import type { Session } from '../session.js';
import { stagingTable } from './staging-table.js';

const copySignature = Buffer.from('PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0', 'latin1');

export interface SpoolBlock {
  bytes: Buffer;
  note: BlockNote | null;
}

/** Keeps blocks of bytes in a staging table, where every worker reaches them. */
export async function writeSpool(
  tx: Session,
  name: string,
  blocks: AsyncIterable<SpoolBlock>,
): Promise<void> {
  const table = stagingTable(name);
  await tx.execute(`
    create unlogged table ${table} (position integer primary key, note json not null, bytes bytea not null)
      with (autovacuum_enabled = off);
    alter table ${table} alter bytes set storage external`);
  async function* binaryRows(): AsyncIterable<Buffer> {
    yield copySignature;
    let position = 0;
    for await (const { bytes, note } of blocks) {
      const json = Buffer.from(JSON.stringify(note));
      // The number of fields, then each field after its length.
      const head = [int32(4), int32(position++), int32(json.length), json, int32(bytes.length)];
      yield Buffer.concat([Buffer.of(0, 3), ...head]);
      yield bytes;
    }
    yield Buffer.from([0xff, 0xff]);
  }
  await tx.copyIn(`copy ${table} from stdin (format binary)`, binaryRows());
  await markSpoolFresh(tx, name);
}

function int32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeInt32BE(value);
  return bytes;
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

/** Undefined if the spool is gone or has no notes. One from an earlier release lacks their column. */
export async function readSpoolNotes(
  db: Database,
  name: string,
  first: number,
  limit: number,
): Promise<BlockNote[] | undefined> {
  const rows = await db
    .query<Pick<SpoolBlock, 'note'>>(
      `select note from ${stagingTable(name)} where position >= $1 and position < $2 order by position`,
      [first, limit],
    )
    .catch((error: unknown) => {
      if (!['42P01', '42703'].includes(serverErrorOf(error)?.code ?? '')) throw error;
      return [];
    });
  const notes = rows.flatMap(({ note }) => note ?? []);
  return notes.length === limit - first ? notes : undefined;
}
