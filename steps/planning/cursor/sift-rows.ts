import { createHash, randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import type { SourceFile } from '../../../core/bytes.js';
import type { CursorPlan, DigestSet } from '../../../core/cursor.js';
import type { Point } from '../../../core/cursor-values.js';
import { GapfreeError } from '../../../core/errors.js';
import { counted, listed, quoted } from '../../../core/text.js';
import { type Warning, warning } from '../../../core/warnings.js';
import { linesOf, resultHeader, valuesOf } from '../../../formats/query-result/lines.js';
import { type DigestedRow, DigestSieve } from '../../../warehouse/staging/cursor-digests.js';
import { openFile } from '../../input/open-file.js';
import { listContext } from '../../input/spool.js';
import { columnOfQuery } from './cursor-column.js';
import type { CursorReading } from './reading.js';

export interface Sifted extends Pick<CursorPlan, 'newDigests'> {
  digests: DigestSet;
  /** For each row, 1 if it has been loaded. */
  loaded: Uint8Array;
  warnings: Warning[];
}

/** Finds the rows that an append has had, and digests those from `keepFrom` on for its next load. */
export function siftRows(
  reading: CursorReading,
  file: SourceFile,
  keepFrom: Point | undefined,
): Promise<Sifted> {
  const { context, ref, cursor, state, revision, from } = reading;
  const digests = nextDigestSet(reading);
  const known = state.digests && revision ? { set: state.digests.id, revision, from } : undefined;
  let rows = 0;
  async function* digested(): AsyncIterable<DigestedRow[]> {
    const digest = digester(reading, digests);
    for await (const lines of rowsOf(reading, file))
      yield lines.map((line) => digest(line, rows++));
  }
  return context.db.transaction(
    async (tx) => {
      const sieve = await DigestSieve.fill(tx, ref, digested(), known);
      if (cursor.key && (await sieve.hasRepeats())) throw keyRepeats(digests);
      const loaded = new Uint8Array(rows);
      if (known)
        for await (const found of sieve.loadedRows()) for (const at of found) loaded[at] = 1;
      const lookalikes = known && !cursor.key ? await sieve.countLookalikes() : 0;
      return {
        digests,
        loaded,
        newDigests: await sieve.keep(keepFrom, digests === state.digests),
        warnings: lookalikes > 0 ? [mayHaveChanged(lookalikes)] : [],
      };
    },
    { signal: context.signal },
  );
}

/** Spools a result again, without the rows that have been loaded. */
export async function withoutLoaded(
  reading: CursorReading,
  file: SourceFile,
  { loaded }: Sifted,
): Promise<SourceFile> {
  if (!loaded.includes(1)) return file;
  async function* rest(): AsyncIterable<Buffer> {
    yield Buffer.from(resultHeader(reading.columns));
    let at = 0;
    for await (const lines of rowsOf(reading, file)) {
      yield Buffer.concat(lines.filter(() => loaded[at++] === 0));
    }
  }
  return { ...file, ...(await listContext(reading.context, reading.ref).spool(rest())) };
}

/** Other columns begin a new set. The old one still tells which of this load's rows are known. */
function nextDigestSet({ cursor, columns: all, state }: CursorReading): DigestSet {
  const covered = cursor.key?.map((name) => columnOfQuery('cursor.key', name, all)) ?? all;
  const columns = [...new Set(covered.map(({ name }) => name))].sort();
  const same = isDeepStrictEqual(state.digests?.columns, columns);
  return same && state.digests ? state.digests : { id: randomUUID(), columns };
}

function digester(
  { columns, column, state }: CursorReading,
  next: DigestSet,
): (line: Buffer, row: number) => DigestedRow {
  const placesOf = (names: string[]): number[] =>
    names.flatMap((name) => columns.flatMap((each, at) => (each.name === name ? at : [])));
  const [cursorAt] = placesOf([column.name]);
  const now = placesOf(next.columns);
  const before = state.digests && state.digests !== next && placesOf(state.digests.columns);
  return (line, row) => {
    const values = valuesOf(line);
    const over = (places: number[]): string =>
      createHash('sha256')
        .update(JSON.stringify(places.map((at) => values[at])))
        .digest('hex')
        .slice(0, 32);
    const digest = over(now);
    const point = column.scale.parse(values[cursorAt] ?? '');
    return { row, point, digest, known: before ? over(before) : digest };
  };
}

async function* rowsOf(
  { spec, context }: CursorReading,
  file: SourceFile,
): AsyncIterable<Buffer[]> {
  const opened = await openFile(file, spec.sources, context);
  try {
    let header = 1;
    for await (const lines of linesOf(opened.read(0, file.size))) {
      yield lines.slice(header);
      header = 0;
    }
  } finally {
    await opened.close();
  }
}

function keyRepeats({ columns }: DigestSet): GapfreeError {
  return new GapfreeError(
    'BAD_CURSOR',
    `Several rows have the same ${listed(columns.map(quoted))}, so cursor.key does not identify a row.`,
    { remedy: 'Add columns to cursor.key, or leave it out to compare whole rows.' },
  );
}

function mayHaveChanged(rows: number): Warning {
  return warning(
    'CURSOR_ROWS_CHANGED',
    `Appended ${counted(rows, 'row')} with the cursor value of a loaded row that the source no longer has. ` +
      'If that row has only changed, the table now has it twice. Set cursor.key (--cursor-key) to the columns that identify a row.',
  );
}
