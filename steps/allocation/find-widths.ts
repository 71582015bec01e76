import { findColumn } from '../../columns/column-rules.js';
import type { Mapping } from '../../columns/mapping.js';
import { holdingBoth } from '../../columns/outgrown/common-type.js';
import { decideWidths } from '../../columns/outgrown/decide-widths.js';
import { createSurvey, type Finding } from '../../columns/outgrown/survey.js';
import { valueTypeOf } from '../../columns/values/value-type.js';
import { canWiden } from '../../columns/widen.js';
import { sum } from '../../core/keys.js';
import type { Plan } from '../../core/plan.js';
import { canonicalType } from '../../core/sql-type.js';
import type { Widths } from '../../core/widths.js';
import { recallFeed } from '../../warehouse/ledger/feeds.js';
import { assertMayWiden, fixedColumns } from '../../warehouse/target/widen-columns.js';
import type { StepContext } from '../load/context.js';
import type { TransformShape } from '../load/current-load.js';
import { RejectBudget } from '../load/reject-budget.js';
import { modeOf, publishNeeds } from '../modes/index.js';
import { reread } from '../read/reread.js';
import { scanJob } from '../read/scan-job.js';
import { bySide, shiftedName } from '../read/sides.js';
import { recordsOf } from '../read/tally.js';
import { passedId } from '../read/transform/passed-fields.js';
import { lookupNeeds } from '../rows/lookups/lookup-needs.js';
import { mapLoad } from './map-load.js';
import { pairingOf } from './match-sides.js';
import type { SettledPartition } from './settle-boundaries.js';

/** Applies `widen`. It may read the source again, so it runs in no transaction. */
export async function findWidths(
  context: StepContext,
  plan: Plan,
  partitions: SettledPartition[],
): Promise<Widths | undefined> {
  const { db } = context;
  const { spec, shape } = plan;
  if (!spec.widen || !shape) return undefined;
  const { feed } = await recallFeed(db, shape);
  const { mapping, transform } = await mapLoad(db, context, plan, partitions, feed);
  const fixed = await fixedColumns(db, shape);
  const open = shape.columns
    .filter((column) => canWiden(column) && !fixed.some(({ name }) => name === column.name))
    .map(({ name }) => name);
  const { naturalKey, ordered } = comparedColumns(plan, mapping);
  const findings = mapping.columns
    .filter(({ name, clean, hidden }) => !clean && !hidden && open.includes(name))
    .map((column): Finding => {
      const identifies = naturalKey.includes(column.name);
      return { column, identifies, needed: column.accepts, strays: [] };
    });

  const sides = bySide(spec, partitions);
  const allowed = RejectBudget.allowance(spec, sum(sides[0].map(({ tally }) => recordsOf(tally))));
  const ofSource = findings.filter((finding) => !transform || traceToSource(finding, transform));
  if (transform) {
    const made = findings.filter((finding) => !ofSource.includes(finding));
    fixed.push(...made.map((finding) => heedDeclaration(finding, transform)));
  }
  if (ofSource.length > 0) {
    const reading = transform?.reading ?? mapping;
    const shift = pairingOf(sides, reading)?.shift ?? 0;
    const survey = createSurvey(
      ofSource,
      reading,
      spec.sources.map(({ options }) => options),
      allowed,
    );
    for (const [at, side] of sides.entries())
      await readSide(context, plan, side, at * shift, survey);
  }
  const { wider, kept } = decideWidths(findings, allowed, ordered);
  if (wider.length > 0) await assertMayWiden(db, shape, wider);
  return { wider, kept: [...kept, ...fixed] };
}

async function readSide(
  context: StepContext,
  { spec }: Plan,
  side: SettledPartition[],
  shift: number,
  survey: ReturnType<typeof createSurvey>,
): Promise<void> {
  let firstOrdinal = 0;
  for (const { pieces, tally } of side) {
    for await (const { batch, file, ...place } of reread(
      scanJob(spec, pieces, context),
      tally.pieces,
    )) {
      context.signal.throwIfAborted();
      const columns = batch.columns.map((each) => ({
        ...each,
        name: shiftedName(each.name, shift),
      }));
      survey({ ...batch, columns }, file, { ...place, firstOrdinal });
      firstOrdinal += batch.rows;
    }
  }
}

/** If its column passes by the transform, points the finding at the source's own field. */
function traceToSource(finding: Finding, { reading }: TransformShape): boolean {
  const read = reading.columns.find(({ name }) => passedId(name) === finding.column.sources[0]);
  if (read) finding.column = { ...finding.column, sources: read.sources };
  return read !== undefined;
}

/** A transform's values are not known before stage. */
function heedDeclaration(finding: Finding, { columns }: TransformShape): Widths['kept'][number] {
  const { name, from = name, accepts } = finding.column;
  const declared = columns.map(([name, type]) => ({ name, spelling: name, type }));
  const baseType = canonicalType(findColumn(from, declared)?.type ?? '');
  if (baseType) finding.needed = holdingBoth(accepts, valueTypeOf({ baseType })) ?? accepts;
  return { name, reason: 'it goes by the type that the transform declares' };
}

/** The names of the columns that publish compares. A lookup has its own copy of what it matches. */
function comparedColumns(plan: Plan, mapping: Mapping): Record<'naturalKey' | 'ordered', string[]> {
  const { naturalKey, selectsBy = [] } = modeOf(plan.spec);
  const ofLookups = lookupNeeds(plan).map(({ field }) => field);
  const named = mapping.columns.map(({ name }) => ({ name, spelling: name }));
  const compared: Record<'naturalKey' | 'ordered', string[]> = {
    naturalKey: [],
    ordered: selectsBy.flatMap((name) => findColumn(name, named)?.name ?? []),
  };
  for (const { field, from } of publishNeeds(plan).needs ?? []) {
    const column = mapping.columns[mapping.needs?.[field] ?? -1];
    if (!column || ofLookups.includes(field)) continue;
    compared[naturalKey.includes(from) ? 'naturalKey' : 'ordered'].push(column.name);
  }
  return compared;
}
