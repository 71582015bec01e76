import { sum } from '../../../core/keys.js';
import { isDated } from '../../../core/star-spec.js';
import { timeTypeOf } from '../../../warehouse/dimension/model.js';
import {
  beginDimension,
  indexByOrdinal,
  timeLiteral,
} from '../../../warehouse/dimension/prepare.js';
import { filesOfLoad, recordSnapshots } from '../../../warehouse/ledger/snapshots.js';
import { stagingColumn } from '../../../warehouse/staging/staging-table.js';
import { ordinalColumn } from '../../load/current-load.js';
import { conditionSql } from '../../rows/conditions.js';
import type { LoadRows } from '../../rows/load-rows.js';
import type { Job, Round } from './apply-round.js';
import { snapshotTime } from './dated-files.js';
import { deletedField, effectiveField } from './plan-dimension.js';

/** Gives each row its time, and each dated snapshot a round of its own. */
export async function roundsOf(
  { publication, dimension, model }: Job,
  loaded: LoadRows,
): Promise<Round[]> {
  const { tx, ref, allocation } = publication;
  const { mapping, counts } = allocation;
  const most = loaded.rows;
  const now = await beginDimension(tx, most);
  const asStored = (time: string): string => `${time}::${timeTypeOf(model)}`;
  const at = (rows: string, time: string): string => `select *, ${time} as t from (${rows}) r`;
  const values = loaded.carried.map((staged) => {
    const column = loaded.columns.find((column) => column.staged === staged);
    return column ? `${model.comparison.collated(column.name, staged)} as ${staged}` : staged;
  });
  const gone = conditionSql(deletedField, dimension.deletedWhen, publication);
  let rows = `select k, ${values}, ${ordinalColumn(mapping)} as o, ${gone} as gone
    from (${loaded.query}) r`;

  if (!isDated(dimension)) {
    const span: Round['span'] = [0, sum(counts)];
    const column = mapping.needs?.[effectiveField];
    if (column !== undefined) {
      const source = at(rows, stagingColumn(column));
      const time = `(select coalesce(max(t), ${asStored(now)}) from (${source}) s)`;
      return [{ source, time, timed: true, span, most }];
    }
    const { effectiveAt } = dimension;
    const time = asStored(typeof effectiveAt === 'string' ? timeLiteral(effectiveAt) : now);
    return [{ source: at(rows, time), time, timed: false, span, most }];
  }

  const files = await filesOfLoad(tx, ref.loadId);
  const dates = files.map(({ path }) => snapshotTime(path));
  await recordSnapshots(tx, ref.loadId, dates);
  const distinct = [...new Set(dates)];
  if (distinct.length > 2) rows = await indexByOrdinal(tx, ref, rows);
  return distinct.map((date) => {
    const [first, last] = [files[dates.indexOf(date)], files[dates.lastIndexOf(date)]];
    const span: Round['span'] = [first.firstOrdinal, last.firstOrdinal + last.records];
    const time = asStored(timeLiteral(date));
    const source = `${at(rows, time)} where o >= ${span[0]} and o < ${span[1]}`;
    return { source, time, timed: false, span, most, file: first.path };
  });
}
