import type { PlanRef } from '../../core/steps.js';
import type { Mapping } from '../../schema/mapping.js';
import type { Receipt } from '../../warehouse/ledger/receipts.js';
import type { Session } from '../../warehouse/session.js';
import type { FilledColumn } from '../../warehouse/staging/staged-rows.js';
import { stagingColumn } from '../../warehouse/staging/staging-table.js';
import type { StepContext } from '../context.js';
import type { AllocatedLoad } from '../current-load.js';

/** What the parts of one publish work with. */
export interface Publishing extends AllocatedLoad {
  context: StepContext;
  tx: Session;
  ref: PlanRef;
  receipts: Receipt[];
}

/** The staged columns that the table gets. */
export function visibleColumns({ columns }: Mapping): FilledColumn[] {
  return columns.flatMap(({ name, type, added, hidden }, at) =>
    hidden ? [] : [{ name, type, added, staged: stagingColumn(at) }],
  );
}

/** The staged column with each row's ordinal, if the load has one. */
export function ordinalColumn({ columns }: Mapping): string | undefined {
  const at = columns.findIndex(({ origin }) => origin === 'ordinal');
  return at < 0 ? undefined : stagingColumn(at);
}
