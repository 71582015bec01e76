import { createCopyEncoder } from '../../columns/copy-encoder.js';
import { fieldFinder } from '../../columns/find-field.js';
import type { MappedColumn } from '../../columns/mapping.js';
import { nameColumns } from '../../columns/names.js';
import type { SourceColumn } from '../../core/records.js';
import { readPiece } from '../../formats/registry.js';
import type { FilledColumn } from '../../warehouse/staging/staged-rows.js';
import {
  newStagingName,
  stagingColumn,
  stagingTable,
} from '../../warehouse/staging/staging-table.js';
import type { Comparison } from '../../warehouse/target/comparison.js';
import { openFile } from '../input/open-file.js';
import type { PublishJob } from '../load/current-load.js';

/** The natural keys of a whole source, of which a cursor has read only some rows. */
export interface PresentKeys {
  /** A query for them, under their staged names. */
  query: string;
  records: number;
  /** Those that the table's columns cannot hold. Like rejected rows, they may be anybody's. */
  unreadable: number;
}

/** Converts them as the load's rows were. Undefined if those rows are the whole source. Call it in UTC. */
export async function stagePresentKeys(
  { context, tx, ref, plan, allocation: { mapping } }: PublishJob,
  { naturalKey, comparison }: { naturalKey: FilledColumn[]; comparison: Comparison },
): Promise<PresentKeys | undefined> {
  const file = plan.cursor?.presentKeys;
  if (!file) return undefined;
  const mapped = naturalKey.flatMap(({ staged }) =>
    mapping.columns.filter((_, at) => stagingColumn(at) === staged),
  );
  const sources = plan.spec.sources.map(({ options }) => options);
  let unreadable = 0;
  const encoderFor = (header: readonly SourceColumn[]) =>
    createCopyEncoder(
      {
        ...mapping,
        columns: mapped.map((column) => forAllRows(column, header)),
        where: mapping.where?.map((test) => ({ ...test, column: forAllRows(test.column, header) })),
      },
      { firstKey: 0n, sources, onBadRow: () => unreadable++ },
    );
  const opened = await openFile(file, plan.spec.sources, context);
  async function* lines(): AsyncIterable<Buffer> {
    let encoder: ReturnType<typeof encoderFor> | undefined;
    for await (const batch of readPiece(opened, { start: 0, end: opened.size }, {})) {
      encoder ??= encoderFor(batch.columns);
      yield encoder.encode(batch, opened.name, { source: 0, firstRow: 1, style: 'typed' });
    }
  }

  const table = stagingTable(newStagingName(ref, 'work'));
  const definitions = naturalKey.map(({ staged }, at) => `${staged} ${mapped[at].type}`);
  await tx.execute(
    `create unlogged table ${table} (k bigint, ${definitions}) with (autovacuum_enabled = off)`,
  );
  const rows = await tx
    .copyIn(`copy ${table} from stdin (encoding 'UTF8')`, lines())
    .finally(() => opened.close());
  // However few rows the load has, these are many, and no index serves them.
  await tx.execute(`set local enable_nestloop = off;
    set local default_statistics_target = 10; analyze ${table}`);
  const values = naturalKey.map(
    ({ name, staged }) => `${comparison.collated(name, staged)} as ${staged}`,
  );
  return { query: `select ${values} from ${table}`, records: rows + unreadable, unreadable };
}

/** Counting has seen only the load's own rows, so only the same type vouches for the others. */
function forAllRows(column: MappedColumn, header: readonly SourceColumn[]): MappedColumn {
  const field = fieldFinder(nameColumns(header.map(({ name }) => name)), undefined, 0)(column);
  const sameType = field !== undefined && header[field.position].type === column.type;
  return { ...column, clean: column.clean && sameType, optional: false, notNull: false };
}
