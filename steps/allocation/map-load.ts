import { createHash } from 'node:crypto';
import { type MappingInput, mapColumns } from '../../columns/mapping.js';
import type { Need } from '../../columns/needs.js';
import { withWidthsTold } from '../../columns/outgrown/decide-widths.js';
import type { Feed } from '../../core/feed.js';
import type { Plan } from '../../core/plan.js';
import { formatTableName } from '../../core/table-name.js';
import type { ValueOptions } from '../../core/value-options.js';
import type { Widths } from '../../core/widths.js';
import { withWidths } from '../../core/widths.js';
import { recallFeed } from '../../warehouse/ledger/feeds.js';
import type { Queryable } from '../../warehouse/session.js';
import type { StepContext } from '../load/context.js';
import type { Allocation } from '../load/current-load.js';
import { publishNeeds } from '../modes/index.js';
import { bySide } from '../read/sides.js';
import { findTransform } from '../read/transform/registry.js';
import { matchField } from '../rows/lookups/lookup-needs.js';
import { loadPaths } from './load-paths.js';
import { mapTransformed } from './map-transformed.js';
import { profileOfSides } from './match-sides.js';
import type { SettledPartition } from './settle-boundaries.js';

/** Decides how the counted source fills the table, given what the table remembers. */
export async function mapLoad(
  db: Queryable,
  context: StepContext,
  plan: Plan,
  partitions: SettledPartition[],
  feed: Feed,
  widths?: Widths,
): Promise<Pick<Allocation, 'mapping' | 'transform'>> {
  if (widths) {
    const wide = await mapLoad(db, context, withWidths(plan, widths), partitions, feed);
    return { ...wide, mapping: withWidthsTold(wide.mapping, widths, formatTableName(plan.table)) };
  }
  const { transforms } = context;
  const { spec, table, shape, key } = plan;
  const { needs = [], ...filling } = publishNeeds(plan);
  const inferred = await inferredMatches(db, plan);
  const load: MappingInput = {
    profile: profileOfSides(bySide(spec, partitions)),
    paths: loadPaths(spec, partitions),
    table: shape,
    tableName: table,
    keyColumn: key.name,
    rules: spec,
    ...filling,
    needs: needs.map((need) => ({ ...need, inferred: inferred.get(need.field) })),
    sources: spec.sources.map(({ options }) => options),
    feed,
    stated: statedByStyle(plan, partitions),
  };
  if (!spec.transform) return { mapping: mapColumns(load) };
  return mapTransformed(load, spec.transform.name, findTransform(transforms, spec.transform.name));
}

export function digestOfFeed(feed: Feed): string {
  return createHash('sha256').update(JSON.stringify(feed)).digest('hex');
}

/** By the lookup's field, each column of a dimension whose type gapfree chose. */
async function inferredMatches(
  db: Queryable,
  { lookups = [] }: Plan,
): Promise<Map<string, Need['inferred']>> {
  const inferred = new Map<string, Need['inferred']>();
  for (const [at, { dimension, match }] of lookups.entries()) {
    const { feed } = await recallFeed(db, dimension);
    const table = formatTableName(dimension);
    for (const { name: column } of match.map(({ column }) => column)) {
      if (feed.columns.some((fed) => fed.name === column && fed.inferred)) {
        inferred.set(matchField(at, column), { table, column });
      }
    }
  }
  return inferred;
}

function statedByStyle(
  { spec }: Plan,
  partitions: SettledPartition[],
): Record<string, ValueOptions> {
  const stated: Record<string, ValueOptions> = {};
  for (const { pieces, tally } of partitions) {
    tally.pieces.forEach(({ style = '' }, at) => {
      const { decimal, dateOrder } = spec.sources[pieces[at].file.source].options;
      stated[style] ??= {};
      stated[style].decimal ??= decimal;
      stated[style].dateOrder ??= dateOrder;
    });
  }
  return stated;
}
