import { GapfreeError } from '../../../core/errors.js';
import { limits } from '../../../core/limits.js';
import { addsMembers } from '../../../core/planned-lookup.js';
import { counted } from '../../../core/text.js';
import { followsRows } from '../../../core/window-spec.js';
import {
  type Constraint,
  readRules,
  type TableRules,
} from '../../../warehouse/constraints/catalog.js';
import { offendersOf } from '../../../warehouse/constraints/offenders.js';
import { type Breach, findViolations } from '../../../warehouse/constraints/violations.js';
import { literal, qualified } from '../../../warehouse/sql.js';
import type { Fault } from '../../../warehouse/staging/pending-rejects.js';
import { analysedScratch, type Scratch } from '../../../warehouse/staging/scratch.js';
import { ordinalColumn } from '../../load/current-load.js';
import type { LoadRows, Publication } from '../load-rows.js';
import { ordinalOfPlace } from '../lookups/lookup-pass.js';
import { recordAtFault, rejectRows } from '../reject-rows.js';
import { tryWrite, type Writer, withNaturalKey } from './try-write.js';

const remedies: Record<Constraint['kind'], string> = {
  check: 'Correct the row or the constraint.',
  partition: 'Correct the row, or create its partition.',
  'foreign key': 'Correct the row, or first load the row that it refers to.',
  unique: 'Correct the row, or leave it out. To update rows by this value, use `mode: merge`.',
};
const repeatByNaturalKey =
  'Correct the row. If the table keeps history, limit the unique index to current rows.';
const howToGoOn =
  'To load the other rows, set onViolation (--on-violation) to "reject", and set maxRejects.';

/** Fails the load for rows that break a constraint, or rejects them. Returns `loaded` itself if none does. */
export async function screenRows(
  publication: Publication,
  writer: Writer,
  loaded: LoadRows,
): Promise<LoadRows> {
  const { tx, ref, plan } = publication;
  const member = withNaturalKey(publication, writer, loaded).naturalKey.map(({ name }) => name);
  // Without versions, no two rows get one natural key.
  const distinct = member.length > 0 && !plan.dimension?.validity ? member : [plan.key.name];
  const found = await readRules(tx, qualified(plan.table), plan.key.name, distinct);
  const rules = found && overStandIns(publication, found);
  let rows = loaded;
  // Without its offenders a load may write other rows, such as an earlier one of the same natural key.
  for (let round = 0; rules && rows.rows > 0 && round < limits.violationRounds; round++) {
    const matched = withNaturalKey(publication, writer, rows);
    const outcome = await tryWrite(publication, writer, matched, rules);
    if (!outcome) break;
    const constraints = rules.constraints.filter((each) =>
      canTry(publication, each, outcome.known),
    );
    const violations = await findViolations(tx, ref, constraints, outcome);
    if (!violations) break;

    const traced = withOrdinals(publication, rows);
    const bad = await analysedScratch(
      tx,
      ref,
      `select offender.*, staged.${traced.ordinal} as ordinal,
         (array[${violations.breaches.map((each) => columnOf(publication, each))}])[number + 1] as column_name
       from (${offendersOf(violations, matched, outcome.known)}) offender join (${traced.query}) staged using (k)`,
    );
    if (bad.rows === 0) break;
    await setAside(publication, writer, bad, violations.breaches);
    rows = {
      ...traced,
      query: `select * from (${traced.query}) staged
        where not exists (select from ${bad.table} bad where bad.k = staged.k)`,
      rows: rows.rows - bad.rows,
      rejected: rows.rejected + bad.rows,
    };
  }
  return rows;
}

/** In a pipeline's dry run, constraints are tried on the rows that earlier loads would leave. */
function overStandIns({ context, plan }: Publication, rules: TableRules): TableRules {
  const standIns = (plan.spec.dryRun && context.company?.standIns) || [];
  const constraints = rules.constraints.map((each) => {
    if (each.kind !== 'foreign key') return each;
    const relation = standIns.findLast(({ oid }) => oid === each.parent.oid)?.standIn;
    return relation ? { ...each, parent: { ...each.parent, relation } } : each;
  });
  return { ...rules, constraints, relation: plan.shape?.standIn ?? rules.relation };
}

function canTry(
  { context, plan, target }: Publication,
  constraint: Constraint,
  known: string[],
): boolean {
  const { columns, scopeColumns } = constraint;
  if (![...columns, ...scopeColumns].every((name) => known.includes(name))) return false;
  // The catalog may lack partitions that the load creates. It has set aside the rows that can have none.
  if (constraint.kind === 'partition' && plan.spec.partitionBy) return false;
  if (!target.rehearses || constraint.kind !== 'foreign key') return true;
  // A dry run has not added the members that its lookups would.
  if (context.company?.inferences.has(constraint.parent.oid)) return false;
  const growing = (plan.lookups ?? []).filter(addsMembers);
  return !growing.some(({ dimension }) => dimension.oid === constraint.parent.oid);
}

function withOrdinals(publication: Publication, rows: LoadRows): LoadRows {
  const ordinal = rows.ordinal ?? ordinalColumn(publication.allocation.mapping);
  if (ordinal) return { ...rows, ordinal };
  return {
    ...rows,
    query: `select k, ${rows.carried}, ${ordinalOfPlace({ ...publication, starts: rows.starts })} as record_ordinal
      from (select *, k as place from (${rows.query}) staged) placed`,
    carried: [...rows.carried, 'record_ordinal'],
    ordinal: 'record_ordinal',
  };
}

/** SQL for the source column of a constraint that is about only one. */
function columnOf({ allocation }: Publication, { constraint: { columns } }: Breach): string {
  const mapped = allocation.mapping.columns.find(({ name }) => name === columns[0]);
  return columns.length === 1 && mapped ? literal(mapped.from ?? mapped.name) : 'null::text';
}

async function setAside(
  publication: Publication,
  writer: Writer,
  bad: Scratch,
  breaches: Breach[],
): Promise<void> {
  const { tx, plan, budget } = publication;
  const [first] = await tx.query<Fault & { number: number }>(
    `select ordinal::float8, reason, column_name as "column", number from ${bad.table} order by ordinal, k limit 1`,
  );
  const { kind } = breaches[first.number].constraint;
  const remedy =
    kind === 'unique' && writer.naturalKey.length > 0 ? repeatByNaturalKey : remedies[kind];
  if (plan.spec.onViolation !== 'reject') {
    const { file, line, column } = await recordAtFault(publication, first);
    const others =
      bad.rows > 1 ? `\nIt is the first of ${counted(bad.rows, 'row')} to break a constraint.` : '';
    budget.refuse(
      new GapfreeError('CONSTRAINT_VIOLATION', first.reason + others, {
        where: { file, line, column: column ?? undefined },
        remedy: followsRows(plan.spec.replace) ? remedy : `${remedy}\n${howToGoOn}`,
      }),
    );
  }
  await rejectRows(publication, { ...bad, remedy, code: 'CONSTRAINT_VIOLATION' });
}
