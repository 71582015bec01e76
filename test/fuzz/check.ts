import assert from 'node:assert/strict';
import { isUtf8 } from 'node:buffer';
import { createCopyEncoder } from '../../columns/copy-encoder.js';
import { type Mapping, mapColumns } from '../../columns/mapping.js';
import { createProfiler } from '../../columns/profile.js';
import type { ByteReader } from '../../core/bytes.js';
import { GapfreeError } from '../../core/errors.js';
import { cutFile, readPiece } from '../../formats/registry.js';
import type { Case } from './cases.js';

export interface Outcome {
  /** `rows`, or the code of an error. */
  kind: string;
  /** Records times columns: the work that the case was due. */
  fields: number;
}

const longestMessage = 10_000;

/** Takes a file as far as the rows for COPY, as a load does. Throws if a reader is at fault. */
export async function check(one: Case): Promise<Outcome> {
  let counted: { records: number; mapping: Mapping };
  try {
    counted = await count(one);
  } catch (error) {
    return { kind: codeOf(error), fields: 0 };
  }
  const { records, mapping } = counted;
  const fields = records * mapping.columns.length;
  try {
    assert.equal(await encode(one, mapping), records, 'Its pieces have other records.');
    return { kind: 'rows', fields };
  } catch (error) {
    // No other fault may wait until the file has been counted.
    if (codeOf(error) !== 'AMBIGUOUS_VALUE') throw error;
    return { kind: 'AMBIGUOUS_VALUE', fields };
  }
}

async function count({ name, bytes, options }: Case) {
  const profiler = createProfiler({}, [options]);
  const reader = readPiece(
    fileOf(name, bytes, 256 * 1024),
    { start: 0, end: bytes.length },
    options,
  );
  let records = 0;
  for await (const batch of reader) {
    profiler.add(batch, name);
    records += batch.rows;
  }
  const { columns, warnings } = reader.summary();
  profiler.addColumns(columns, name);
  const mapping = mapColumns({
    profile: profiler.finish(),
    table: null,
    tableName: { schema: 'public', name: 't' },
    keyColumn: 'sk',
    sources: [options],
  });
  for (const warning of [...warnings, ...mapping.warnings]) checkMessage(warning.message);
  return { records, mapping };
}

/** Reads it again, in pieces and in other chunks. Returns the rows, good and bad. */
async function encode({ name, bytes, options, chunkBytes }: Case, mapping: Mapping) {
  const file = fileOf(name, bytes, chunkBytes);
  let rows = 0;
  const encoder = createCopyEncoder(mapping, {
    firstKey: 1n,
    sources: [options],
    onBadRow({ error }) {
      codeOf(error);
      rows++;
    },
  });
  let from = { byte: 0, line: 1 };
  for (const piece of await cutFile(file, options, 1 + (bytes.length >> 1))) {
    // A guessed start may give nonsense, but no error without a code.
    if (piece.start > 0) await drain(readPiece(file, piece, options)).catch(codeOf);
    const reader = readPiece(file, { ...piece, from }, options);
    for await (const batch of reader) {
      const copy = encoder.encode(batch, name);
      assert(isUtf8(copy) && !copy.includes(0), 'A row holds bytes that PostgreSQL refuses.');
      assert(!copy.includes('\r'), 'A carriage return was not escaped.');
      const lines = occurrences(copy, '\n');
      assert.equal(occurrences(copy, '\t'), lines * mapping.columns.length, 'A row is ragged.');
      rows += lines;
    }
    from = reader.summary().next;
  }
  return rows;
}

function codeOf(error: unknown): string {
  if (!(error instanceof GapfreeError) || error.code === 'INTERNAL') throw error;
  checkMessage(error.message);
  return error.code;
}

/** Messages go into the ledger as jsonb, and into Temporal's history. */
function checkMessage(message: string): void {
  const fits = message.length <= longestMessage && !/[\0\p{Surrogate}]/u.test(message);
  if (!fits) assert.fail(`A message cannot be stored: ${JSON.stringify(message.slice(0, 300))}`);
}

function fileOf(name: string, bytes: Buffer, chunkBytes: number): ByteReader {
  return {
    name,
    size: bytes.length,
    async *read(start, end) {
      for (let at = start; at < end; at += chunkBytes) {
        yield bytes.subarray(at, Math.min(at + chunkBytes, end));
      }
    },
  };
}

async function drain(batches: AsyncIterable<unknown>): Promise<void> {
  for await (const _ of batches);
}

function occurrences(bytes: Buffer, character: string): number {
  const wanted = character.charCodeAt(0);
  let found = 0;
  for (let at = 0; at < bytes.length; at++) if (bytes[at] === wanted) found++;
  return found;
}
