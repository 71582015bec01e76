import { createHash } from 'node:crypto';
import type { CursorState, Followed } from '../../../core/cursor.js';
import type { CursorSpec } from '../../../core/cursor-spec.js';
import { highestOf, type Point } from '../../../core/cursor-values.js';
import { GapfreeError } from '../../../core/errors.js';
import { onlyAppends, type ParsedSpec, type QuerySource } from '../../../core/parse-spec.js';
import type { SourceColumn } from '../../../core/records.js';
import type { PlanRef } from '../../../core/steps.js';
import { formatTableName } from '../../../core/table-name.js';
import type { TableShape } from '../../../core/table-shape.js';
import { listed, quoted } from '../../../core/text.js';
import { type Warning, warning } from '../../../core/warnings.js';
import { recallCursor } from '../../../warehouse/ledger/cursors.js';
import { isEmpty } from '../../../warehouse/target/read-keys.js';
import { queryOf, type SourceDatabase } from '../../input/databases/source-database.js';
import type { StepContext } from '../../load/context.js';
import { CursorColumn } from './cursor-column.js';

export interface CursorJob {
  context: StepContext;
  ref: PlanRef;
  spec: ParsedSpec;
  shape: TableShape | null;
  source: QuerySource;
  cursor: CursorSpec;
}

/** A query, and where its cursor stands before any row is read. */
export interface CursorReading extends CursorJob {
  database: SourceDatabase;
  query: string;
  columns: SourceColumn[];
  column: CursorColumn;
  follows: Followed;
  revision: string | null;
  state: CursorState;
  position: Point | undefined;
  floor: Point | undefined;
  /** The first value that is read. Undefined is the beginning. */
  from: Point | undefined;
  warnings: Warning[];
}

/** Holds the query against what the table remembers. Throws `BAD_CURSOR` if they do not fit. */
export async function beginReading(
  job: CursorJob,
  database: SourceDatabase,
): Promise<CursorReading> {
  const { context, spec, shape, source, cursor } = job;
  const query = queryOf(database.dialect, source);
  const columns = await database.snapshot((snapshot) => snapshot.columnsOf(query));
  const column = new CursorColumn(cursor, columns, database.dialect);
  const follows: Followed = {
    connection: source.connection.toLowerCase(),
    column: column.name,
    ...('table' in source ? { table: source.table } : { query: digestOf(query) }),
  };

  const recalled = shape ? await recallCursor(context.db, shape.oid, cursor.name) : undefined;
  const standing = spec.reload ? undefined : recalled;
  const state = standing?.state ?? {};
  const lacking = (state.digests?.columns ?? []).filter(
    (name) => !columns.some((column) => column.name === name),
  );
  const obstacle = obstacleTo(follows, state) ?? obstacleToAppend(job, state, lacking, standing);
  if (obstacle) {
    throw new GapfreeError('BAD_CURSOR', `The cursor ${quoted(cursor.name)} ${obstacle}.`, {
      remedy: `If this is a second source for the table, give it a cursor.name. Otherwise: ${howToReset(job)}`,
    });
  }

  const stored = (text?: string) => column.pointOf(text, 'Its position', howToReset(job));
  const start = column.pointOf(cursor.start, 'cursor.start', 'Correct it.');
  // A cursor that has read its query from the beginning goes on so, even if it has no position yet.
  const [position, floor] =
    state.follows || state.position
      ? [stored(state.position), stored(state.floor)]
      : [start, start];
  return {
    ...job,
    database,
    query,
    columns,
    column,
    follows,
    revision: recalled?.revision ?? null,
    state: lacking.length > 0 ? { ...state, digests: undefined } : state,
    position,
    floor,
    from: highestOf(floor, column.behind(position)),
    warnings: position === start ? [] : await doubtsAbout(job, follows, state),
  };
}

function digestOf(query: string): string {
  return createHash('sha256').update(query.trim().replace(/\s+/g, ' ')).digest('hex').slice(0, 16);
}

function obstacleTo(now: Followed, { follows: then }: CursorState): string | undefined {
  for (const part of ['connection', 'table', 'column'] as const) {
    const [old, given] = [then?.[part], now[part]];
    if (old && given && old !== given)
      return `follows the ${part} ${quoted(old)}, and not ${quoted(given)}`;
  }
  return undefined;
}

/** Why an append could not tell which of the rows that it reads again have been loaded. */
function obstacleToAppend(
  { spec }: CursorJob,
  { follows, digests }: CursorState,
  lacking: string[],
  recalled?: { pruned: boolean },
): string | undefined {
  if (!onlyAppends(spec) || !follows) return undefined;
  if (!digests) return 'was moved by a merge or a dimension, so an append would double rows';
  if (recalled?.pruned) return 'was put back so far that it no longer knows its last rows';
  if (lacking.length === 0) return undefined;
  return `knows its last rows by ${listed(lacking.map(quoted))}, which the query no longer has`;
}

function resetCommand({ spec }: CursorJob): string {
  return `gapfree cursor reset ${spec.table}`;
}

function howToReset(job: CursorJob): string {
  return `\`${resetCommand(job)} --to VALUE\` makes the next load read every row from that value on.`;
}

async function doubtsAbout(
  job: CursorJob,
  now: Followed,
  { follows: then, position }: CursorState,
): Promise<Warning[]> {
  const { context, shape } = job;
  if (!shape || !then || position === undefined) return [];
  if (await isEmpty(context.db, shape)) {
    const skipped = `Skipped the rows up to ${position}, although ${formatTableName(shape)} is empty now.`;
    return [
      warning('TABLE_EMPTIED', `${skipped} To load them again, run \`${resetCommand(job)}\`.`),
    ];
  }
  if (then.query === now.query) return [];
  return [
    warning(
      'QUERY_CHANGED',
      `The query is not the one that moved the cursor to ${position}, and its earlier rows were not read. ` +
        `If you need them, run \`${resetCommand(job)}\`. Two queries for one table need a cursor.name each.`,
    ),
  ];
}
