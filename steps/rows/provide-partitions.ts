import { GapfreeError } from '../../core/errors.js';
import { sum } from '../../core/keys.js';
import { limits } from '../../core/limits.js';
import { formatTableName } from '../../core/table-name.js';
import type { TableName } from '../../core/table-shape.js';
import { counted, grouped, listed } from '../../core/text.js';
import { type Warning, warning } from '../../core/warnings.js';
import { literal } from '../../warehouse/sql.js';
import { scratch } from '../../warehouse/staging/scratch.js';
import {
  findMissingPartitions,
  hasRowsWithin,
  isTimeless,
  isWithin,
  type MissingPartition,
  type Partitioning,
  type PartitionLayout,
  readLayout,
} from '../../warehouse/target/partitions.js';
import { attachPartition, createDetached } from '../../warehouse/target/partitions-attach.js';
import { inUtc } from '../../warehouse/time-zone.js';
import { ordinalColumn, visibleColumns } from '../load/current-load.js';
import type { Attached } from '../move/move.js';
import { namePartition, partitioningOf } from '../move/partitioning.js';
import type { NewRows } from '../target/target.js';
import type { LoadRows, Publication } from './load-rows.js';
import { ordinalOfPlace } from './lookups/lookup-pass.js';
import { recordAtFault, rejectRows } from './reject-rows.js';

/** Rows on their way into a partitioned table. */
interface Arrival {
  publication: Publication;
  partitioning: Partitioning;
  layout: PartitionLayout;
  /** A query, and its column that decides the partition. */
  rows: string;
  value: string;
  /** Its column that tells a row's record, and SQL for the ordinal of such a `place`. */
  place: string;
  ordinal: string;
}

/** With `partitionBy`, gives the table the partitions that the rows need. Rejects rows that can have none. */
export async function providePartitions(
  publication: Publication,
  loaded: LoadRows,
  deletes = 'false',
): Promise<LoadRows> {
  const { tx, plan, allocation, columns, attached } = publication;
  const partitioning = loaded.rows > 0 ? partitioningOf(plan, columns) : undefined;
  const value = loaded.columns.find(({ name }) => name === partitioning?.column)?.staged;
  if (!partitioning || !value) return loaded;
  return inUtc(tx, async () => {
    const arrival: Arrival = {
      publication,
      partitioning,
      layout: attached?.layout ?? (await readLayout(tx, plan.table)),
      rows: `select * from (${loaded.query}) staged where (${deletes}) is not true`,
      value,
      place: ordinalColumn(allocation.mapping) ?? 'k',
      ordinal: ordinalOfPlace({ ...publication, starts: loaded.starts }),
    };
    const { timeless, warnings } = await (attached ? report(arrival, attached) : provide(arrival));
    const kept = timeless > 0 ? await rejectTimeless(arrival, loaded, deletes) : loaded;
    return { ...kept, warnings: [...loaded.warnings, ...warnings] };
  });
}

/**
 * The same for a column that the mode fills by itself, such as `valid_from`. The rows have their
 * ordinal in `o`. Call within `inUtc`.
 */
export async function provideOwnPartitions(
  publication: Publication,
  { query: rows, columns }: NewRows,
): Promise<Warning[]> {
  const { tx, plan, allocation } = publication;
  const partitioning = partitioningOf(plan, publication.columns);
  const decides = ({ name }: { name: string }): boolean => name === partitioning?.column;
  const value = columns.find(decides)?.staged;
  if (!partitioning || !value || visibleColumns(allocation.mapping).some(decides)) return [];
  const layout = await readLayout(tx, plan.table);
  const arrival = { publication, partitioning, layout, rows, value, place: 'o', ordinal: 'place' };
  return (await provide(arrival)).warnings;
}

async function provide(arrival: Arrival): Promise<{ timeless: number; warnings: Warning[] }> {
  const { publication, partitioning, layout, rows, value } = arrival;
  const { tx, newPartitions } = publication;
  const most = limits.newTablePartitions;
  const found = await findMissingPartitions(tx, partitioning, layout, { rows, value, most });
  const { missing, total } = found;
  const earlier = [...newPartitions.keys()].filter((key) => !missing.some((m) => m.from === key));
  if (total + earlier.length > most)
    throw await tooMany(arrival, missing[0], total + earlier.length);

  const inDefault: MissingPartition[] = [];
  for (const each of missing.toSorted((a, b) => a.epoch - b.epoch)) {
    if (layout.defaultPartition && (await hasRowsWithin(tx, partitioning, each)))
      inDefault.push(each);
    else await create(arrival, each);
  }
  const created = missing.filter((each) => !inDefault.includes(each));
  return {
    timeless: layout.defaultPartition ? 0 : found.timeless,
    warnings: await warnOfNew(arrival, created, inDefault),
  };
}

/** Partitions that came with their rows need only be told of. */
async function report(arrival: Arrival, { partitions }: Attached): ReturnType<typeof provide> {
  const { newPartitions } = arrival.publication;
  for (const { name, from, to } of partitions) newPartitions.set(from, { name, from, to });
  const mean =
    sum(partitions.map(({ epoch, rows }) => epoch * rows)) /
    sum(partitions.map(({ rows }) => rows));
  const furthestFirst = partitions.toSorted(
    (a, b) => Math.abs(b.epoch - mean) - Math.abs(a.epoch - mean),
  );
  return { timeless: 0, warnings: await warnOfNew(arrival, furthestFirst, []) };
}

async function warnOfNew(
  arrival: Arrival,
  created: MissingPartition[],
  inDefault: MissingPartition[],
): Promise<Warning[]> {
  return [
    ...(await warnOfStrays(arrival, straysAmong(created, arrival.layout))),
    ...warnOfDefault(arrival.layout, created, inDefault),
  ];
}

async function create(
  { publication: { tx, plan, target, newPartitions }, layout }: Arrival,
  { label, from, to }: MissingPartition,
): Promise<void> {
  // A dry run's partitions are not in the catalog.
  const isReserved = (table: TableName): boolean =>
    [...newPartitions.values()].some(
      (other) => other.from !== from && other.name === formatTableName(table),
    );
  const table = await namePartition(tx, plan.table, label, isReserved);
  await target.unlessRehearsing(async () => {
    await createDetached(tx, plan.table, table);
    await attachPartition(tx, plan.table, layout, table, { from, to });
  });
  newPartitions.set(from, { name: formatTableName(table), from, to });
}

async function rejectTimeless(
  arrival: Arrival,
  loaded: LoadRows,
  deletes: string,
): Promise<LoadRows> {
  const { publication, partitioning, layout, rows, value, place, ordinal } = arrival;
  const timeless = isTimeless(layout, value);
  const bad = await scratch(
    publication.tx,
    publication.ref,
    `select ${ordinal} as ordinal, ${literal(partitioning.column)}::text as column_name,
       'The table is partitioned by this column, and has no partition for '
         || coalesce(value::text, 'an empty value') || '.' as reason
     from (select ${place} as place, ${value} as value from (${rows}) staged where ${timeless}) bad`,
  );
  await rejectRows(publication, { ...bad, remedy: 'Give the row a date.' });
  return {
    ...loaded,
    query: `select * from (${loaded.query}) staged where not ${timeless} or (${deletes})`,
    rows: loaded.rows - bad.rows,
    rejected: loaded.rejected + bad.rows,
  };
}

const secondsPerYear = 365.25 * 86_400;

/** New partitions that a long gap parts from those of the table, or else from most of the rows. */
function straysAmong(created: MissingPartition[], { epochs }: PartitionLayout): MissingPartition[] {
  const points = [...created, ...epochs.map((epoch) => ({ epoch, rows: Infinity }))];
  points.sort((a, b) => a.epoch - b.epoch);
  const runs: (typeof points)[] = [];
  for (const [at, point] of points.entries()) {
    const gap = point.epoch - (points[at - 1]?.epoch ?? -Infinity);
    if (gap > limits.strayYears * secondsPerYear) runs.push([]);
    runs[runs.length - 1].push(point);
  }
  const weights = runs.map((run) => sum(run.map(({ rows }) => rows)));
  const heaviest = Math.max(...weights);
  const apart = runs.filter((_, at) => weights[at] < heaviest).flat();
  return created.filter((each) => apart.includes(each));
}

async function warnOfStrays(arrival: Arrival, strays: MissingPartition[]): Promise<Warning[]> {
  if (strays.length === 0) return [];
  const { file, line, column } = await firstRecordIn(arrival, strays[0]);
  const others = strays.slice(1).map(({ from }) => from);
  const message =
    `${file}, line ${line}: This row needs a partition from ${strays[0].from}, which is over ` +
    `${limits.strayYears} years from the rest. Check its date.` +
    (others.length > 0 ? ` Other rows need such partitions from ${listed(others)}.` : '');
  return [warning('STRAY_DATE', message, { file, column })];
}

function warnOfDefault(
  { defaultPartition }: PartitionLayout,
  created: MissingPartition[],
  inDefault: MissingPartition[],
): Warning[] {
  if (!defaultPartition) return [];
  const name = formatTableName(defaultPartition);
  const periods = listed(inDefault.map(({ from }) => from));
  const messages = [
    created.length > 0 &&
      `Readers of the default partition ${name} wait while a load that adds partitions publishes.`,
    inDefault.length > 0 &&
      `The default partition ${name} already has rows of the ${inDefault.length > 1 ? 'periods' : 'period'} ` +
        `from ${periods}, so the new ones join them. Move them out to get a partition.`,
  ];
  return messages.flatMap((message) => (message ? [warning('DEFAULT_PARTITION', message)] : []));
}

async function tooMany(
  arrival: Arrival,
  furthest: MissingPartition,
  total: number,
): Promise<GapfreeError> {
  const { table, per } = arrival.partitioning;
  return new GapfreeError(
    'LIMIT_EXCEEDED',
    `The rows need ${counted(total, 'new partition')} of ${formatTableName(table)}, and one load may ` +
      `create ${grouped(limits.newTablePartitions)}. This row, in the ${per} from ${furthest.from}, is furthest from the rest.`,
    {
      where: await firstRecordIn(arrival, furthest),
      remedy:
        'Correct stray dates, load a shorter span at a time, or set a longer partitionBy.per.',
    },
  );
}

async function firstRecordIn(
  { publication, partitioning: { column }, rows, value, place, ordinal }: Arrival,
  partition: MissingPartition,
): Promise<{ file: string; line: number; column: string }> {
  const [first] = await publication.tx.query<{ ordinal: number }>(
    `select ${ordinal}::float8 as ordinal
     from (select min(${place}) as place from (${rows}) staged where ${isWithin(partition, value)}) first`,
  );
  const { file, line } = await recordAtFault(publication, { ...first, reason: '', column });
  return { file, line, column };
}
