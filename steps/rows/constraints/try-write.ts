import { findColumn } from '../../../columns/column-rules.js';
import type { WiderColumn } from '../../../core/widths.js';
import type { TableRules } from '../../../warehouse/constraints/catalog.js';
import type { MatchedRows, Outcome } from '../../../warehouse/constraints/outcome.js';
import { outcomeOfEdit, outcomeOfInsert } from '../../../warehouse/constraints/outcome.js';
import { isKept } from '../../../warehouse/corrections/old-rows.js';
import { identifier } from '../../../warehouse/sql.js';
import type { Written } from '../../load/results.js';
import type { LoadRows, Publication } from '../load-rows.js';

/** The part of a mode that changes the table. */
export interface Writer {
  readonly naturalKey: readonly string[];
  write(publication: Publication, rows: LoadRows): Promise<Written>;
}

/**
 * Runs the write on a stand-in for the table, so that the mode itself says which rows it would add,
 * change or pass over. Undefined if it writes nothing.
 */
export async function tryWrite(
  publication: Publication,
  writer: Writer,
  rows: MatchedRows & LoadRows,
  rules: TableRules,
): Promise<Outcome | undefined> {
  const { plan, budget, allocation } = publication;
  const { relation, columns } = asWidened(rules, allocation.mapping.widths?.wider);
  const target = publication.target.standIn();
  const pendingRejects = await publication.pendingRejects.copy();
  const rewind = budget.checkpoint();
  // Rows are numbered anew on their way in, so they take their old `k` along.
  await writer.write(
    { ...publication, target, pendingRejects, newPartitions: new Map() },
    {
      ...rows,
      query: `select *, k as old_k from (${rows.query}) staged`,
      carried: [...rows.carried, 'old_k'],
    },
  );
  rewind();

  const { inserted, copy, edit, removal } = target.changes();
  const keyColumn = plan.key.name;
  const stays = removal ? isKept(removal, 'held') : 'true';
  const kept = (table: string): string => `select * from ${table} held where ${stays}`;
  const filled = publication.columns.map(({ name }) => name);
  // A dry run has not widened any column, so the plan's types count.
  const typed = columns.map((column) => {
    const planned = plan.shape?.columns.find(({ name }) => name === column.name);
    return { ...column, type: planned?.type ?? column.type };
  });
  const values = typed.map(({ name, type }) => `${identifier(name)}::${type}`);
  const before = `select ${values} from (${kept(relation)}) unwidened`;
  const layout = { columns: typed, keyColumn, filled, before };
  if (edit) return outcomeOfEdit(layout, edit.staying, rows, edit.touched);
  if (copy) return outcomeOfEdit(layout, kept(copy), rows);
  return inserted && outcomeOfInsert(layout, inserted, 'old_k');
}

/** A dry run's table still has the types that the load would widen. */
function asWidened(rules: TableRules, wider: readonly WiderColumn[] = []): TableRules {
  if (wider.length === 0) return rules;
  const columns = rules.columns.map((column) => ({
    ...column,
    type: wider.find(({ name }) => name === column.name)?.to ?? column.type,
  }));
  const casts = columns.map(
    ({ name, type }) => `${identifier(name)}::${type} as ${identifier(name)}`,
  );
  return { ...rules, columns, relation: `(select ${casts} from ${rules.relation})` };
}

export function withNaturalKey(
  { allocation: { mapping } }: Publication,
  { naturalKey }: Writer,
  rows: LoadRows,
): MatchedRows & LoadRows {
  const named = rows.columns.map((column) => ({
    ...column,
    spelling: mapping.columns.find(({ name }) => name === column.name)?.from ?? column.name,
  }));
  const find = (name: string) =>
    named.find((c) => c.name === name) ?? findColumn(name, named) ?? [];
  return { ...rows, naturalKey: naturalKey.flatMap(find) };
}
