import type { ParsedSpec } from '../../../core/parse-spec.js';
import { quoted } from '../../../core/text.js';
import { isRange, type WindowSpec } from '../../../core/window-spec.js';
import {
  groupsOf,
  inSpans,
  periodsOf,
  type RowSource,
  type Window,
} from '../../../warehouse/corrections/window.js';
import { qualified } from '../../../warehouse/sql.js';
import { Comparison } from '../../../warehouse/target/comparison.js';
import type { PublishJob } from '../../load/current-load.js';
import type { LoadRows } from '../../rows/load-rows.js';
import { calendarOf, invalidWindow, spanOf } from './bounds.js';
import type { WindowColumn } from './columns.js';

/** The window that a spec's `replace` makes of these rows. */
export async function findWindow(
  { tx, ref }: PublishJob,
  spec: ParsedSpec,
  replace: WindowSpec,
  columns: WindowColumn[],
  source: RowSource,
): Promise<Window> {
  if ('by' in replace) {
    columns.forEach(assertGroupable);
    return groupsOf(
      tx,
      ref,
      source,
      columns.map(({ name }) => name),
    );
  }
  const [column] = columns;
  if (isRange(replace)) return inSpans(column.name, [await spanOf(tx, spec, replace, column)]);
  return periodsOf(tx, source, {
    column: column.name,
    per: replace.per,
    ...calendarOf(spec, column),
  });
}

/** A load's rows by the names of the table's columns, and comparing as those do. */
export async function asSource({ tx, plan }: PublishJob, rows: LoadRows): Promise<RowSource> {
  const comparison = plan.shape && (await Comparison.of(tx, qualified(plan.shape)));
  const staged = new Map(rows.columns.map(({ name, staged }) => [name, `source.${staged}`]));
  return {
    rows: rows.query,
    row(name) {
      const value = staged.get(name) ?? 'null';
      return `(${comparison?.collated(name, value) ?? value})`;
    },
  };
}

function assertGroupable({ name, accepts }: WindowColumn): void {
  if (accepts.kind !== 'json' || accepts.binary) return;
  throw invalidWindow(`replace.by names ${quoted(name)}, which is json and cannot be compared.`);
}
