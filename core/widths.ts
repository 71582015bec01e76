import type { Plan } from './plan.js';

/** A column whose type changes in the transaction that publishes. Types are as `format_type` prints them. */
export interface WiderColumn {
  name: string;
  from: string;
  to: string;
  /** The first value that only text holds. */
  example?: string;
}

/** What `widen` has decided for a load. Stored in the ledger. */
export interface Widths {
  wider: WiderColumn[];
  /** Columns that it will not widen any further. Each reason follows "since". */
  kept: { name: string; reason: string }[];
}

/** The plan, with its table as it is once the columns have been widened. */
export function withWidths(plan: Plan, widths: Widths | undefined): Plan {
  if (!plan.shape || !widths) return plan;
  const columns = plan.shape.columns.map((column) => {
    const type = widths.wider.find(({ name }) => name === column.name)?.to;
    return type ? { ...column, type, baseType: type } : column;
  });
  return { ...plan, shape: { ...plan.shape, columns } };
}
