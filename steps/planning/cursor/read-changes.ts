import { isDeepStrictEqual } from 'node:util';
import { findColumn, readingEntries } from '../../../columns/column-rules.js';
import { givenEntries } from '../../../columns/given/given-columns.js';
import type { SourceFile } from '../../../core/bytes.js';
import type { CursorPlan, CursorState } from '../../../core/cursor.js';
import { keyForAbsence } from '../../../core/cursor-spec.js';
import { highestOf, type Point } from '../../../core/cursor-values.js';
import { GapfreeError } from '../../../core/errors.js';
import { onlyAppends } from '../../../core/parse-spec.js';
import type { Warning } from '../../../core/warnings.js';
import { withSourceDatabase } from '../../input/databases/registry.js';
import { narrowed, type Snapshot } from '../../input/databases/source-database.js';
import type { Listing } from '../../input/list-files.js';
import { resultFile } from '../../input/query.js';
import { listContext } from '../../input/spool.js';
import { spoolResult } from '../../input/spool-query.js';
import { columnOfQuery } from './cursor-column.js';
import { nextPosition } from './next-position.js';
import { beginReading, type CursorJob, type CursorReading } from './reading.js';
import { siftRows, withoutLoaded } from './sift-rows.js';

export interface Changes {
  listing: Listing;
  cursor: CursorPlan;
}

/** What one snapshot of the source has given. */
interface Results {
  rows: SourceFile;
  /** For an append: rows that include all those which its next load will read again. */
  toDigest?: SourceFile;
  presentKeys?: SourceFile;
  warnings: Warning[];
}

/** Spools the rows from a cursor on, and works out where it will stand once they are published. */
export async function readChanges(job: CursorJob): Promise<Changes> {
  const { context, spec, source, cursor } = job;
  const { reading, next, floor, results } = await withSourceDatabase(
    source.connection,
    context,
    async (database) => {
      const reading = await beginReading(job, database);
      const next = await nextPosition(reading);
      // An append never again reads below the digests that it keeps.
      const floor = onlyAppends(spec)
        ? highestOf(reading.from, reading.column.behind(next.position))
        : reading.floor;
      const results = await database.snapshot((snapshot) => spoolAll(reading, snapshot, floor));
      return { reading, next, floor, results };
    },
  );
  const { rows, toDigest, presentKeys } = results;
  const sifted = toDigest && (await siftRows(reading, toDigest, floor));

  const { column, follows, revision } = reading;
  const state: CursorState = {
    position: column.spell(next.position),
    floor: column.spell(floor),
    pending: next.pending,
    follows,
    digests: sifted?.digests,
  };
  const changed = !isDeepStrictEqual(JSON.parse(JSON.stringify(state)), reading.state);
  const idle = sifted && !changed && !sifted.newDigests && !sifted.loaded.includes(0);
  const files = idle ? [] : [sifted ? await withoutLoaded(reading, rows, sifted) : rows];
  const warnings = [reading, next, results, sifted].flatMap((part) => part?.warnings ?? []);
  return {
    listing: { files, warnings, unmatched: [], young: [] },
    cursor: {
      name: cursor.name,
      revisionSeen: revision,
      move: { from: column.spell(reading.position) ?? null, to: state.position ?? null },
      next: state,
      changed,
      newDigests: sifted?.newDigests,
      presentKeys,
    },
  };
}

async function spoolAll(
  reading: CursorReading,
  snapshot: Snapshot,
  floor: Point | undefined,
): Promise<Results> {
  const { context, ref, spec, database, query, column, state, from } = reading;
  if (!isDeepStrictEqual(await snapshot.columnsOf(query), reading.columns)) {
    throw new GapfreeError('SOURCE_UNAVAILABLE', "The query's columns changed as it began.");
  }
  const spool = async (part: Parameters<typeof narrowed>[2]) => {
    const result = await snapshot.read(narrowed(database.dialect, query, part));
    const { warnings, ...spooled } = await spoolResult(result, listContext(context, ref));
    return { file: { ...resultFile(spooled), source: 0 }, warnings };
  };
  const { file: rows, warnings } = await spool({ where: column.from(from) });

  if (onlyAppends(spec)) {
    // A first load may be large, and has nothing to pass over. Only its last rows need digests.
    const tail = !state.digests && floor !== from && (await spool({ where: column.from(floor) }));
    return { rows, toDigest: tail ? tail.file : rows, warnings };
  }
  const naturalKey = keyForAbsence(spec);
  if (!naturalKey || from === undefined) return { rows, warnings };
  const { file: presentKeys } = await spool({ columns: inQuery(reading, naturalKey) });
  return { rows, presentKeys, warnings };
}

/** What the query calls the columns of a natural key and of `where`, which the spec's `columns` may rename. */
function inQuery({ spec, columns }: CursorReading, naturalKey: string[]): string[] {
  const renames = readingEntries(spec).map(({ target, from }) => ({
    name: target,
    spelling: target,
    from,
  }));
  const given = givenEntries(spec).map(({ name }) => ({ name, spelling: name }));
  const namesFor = (field: string, names: string[]): string[] =>
    names
      .filter((name) => !findColumn(name, given))
      .map((name) => columnOfQuery(field, findColumn(name, renames)?.from ?? name, columns).name);
  const tested = Object.keys(spec.where ?? {});
  const names = [...namesFor('naturalKey', naturalKey), ...namesFor('where', tested)];
  return names.length > 0 ? [...new Set(names)] : [columns[0].name];
}
