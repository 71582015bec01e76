import { findColumn } from '../../columns/column-rules.js';
import { afterWidening, learn, withoutRows } from '../../columns/feed/learn.js';
import { isRemembered } from '../../core/bytes.js';
import { noFeed } from '../../core/feed.js';
import { sum } from '../../core/keys.js';
import type { ParsedSpec } from '../../core/parse-spec.js';
import { type PlanRef, Waiting } from '../../core/steps.js';
import { formatTableName } from '../../core/table-name.js';
import {
  type Foresight,
  isUnborn,
  type TableName,
  type TableShape,
} from '../../core/table-shape.js';
import type { Database } from '../../warehouse/database.js';
import { openLoadsAmong } from '../../warehouse/ledger/earlier-loads.js';
import { recallFeed } from '../../warehouse/ledger/feeds.js';
import { recallOwnFiles } from '../../warehouse/ledger/file-memory.js';
import { recallDimension } from '../../warehouse/ledger/targets.js';
import type { Queryable } from '../../warehouse/session.js';
import { type AllocatedLoad, type Allocation, visibleColumns } from '../load/current-load.js';
import { filledColumns, modeOf } from '../modes/index.js';
import type { Selection } from '../modes/mode.js';
import { shapeAfter } from '../target/shape-after.js';

type Earlier = AllocatedLoad & { loadId: string };

/** What the loads before this one in its transaction will make of their tables. Publish checks that they have. */
export class Outlook {
  constructor(
    private readonly db: Database,
    private readonly ref: PlanRef,
    private readonly spec: ParsedSpec,
    private readonly earlier: PlanRef[] = [],
  ) {}

  /** Undefined if none of them writes the table. */
  async foresee(table: TableName): Promise<TableShape | undefined> {
    // The last was itself planned on those before it.
    const last = (await this.loadsOf(table)).at(-1);
    if (!last) return undefined;
    const { plan, allocation } = last;
    if (!plan.shape && allocation.mapping.columns.length === 0) return undefined;
    const columns = [...visibleColumns(allocation.mapping), ...filledColumns(plan)];
    return this.db.transaction(async (tx) => ({
      ...(await shapeAfter({ tx, ref: this.ref, plan, allocation, columns })),
      foreseen: await memoryAfter(tx, last),
    }));
  }

  /** Whether one of them replaces the whole table, which then forgets its files and cursors. */
  async losesMemory(table: TableName): Promise<boolean> {
    return (await this.loadsOf(table)).some(replacesAll);
  }

  /** Passes over the files that the table will have had from them. */
  async withoutFilesTaken(table: TableName, selection: Selection): Promise<Selection> {
    const taken = new Set<string>();
    for (const load of await this.loadsOf(table)) {
      if (replacesAll(load)) taken.clear();
      for (const { path } of await recallOwnFiles(this.db, load.loadId)) taken.add(path);
    }
    const toLoad = selection.toLoad.filter((file) => !isRemembered(file) || !taken.has(file.path));
    const replaced = selection.replaced?.filter((path) => !taken.has(path));
    return {
      ...selection,
      toLoad,
      skipped: selection.skipped + selection.toLoad.length - toLoad.length,
      replaced: replaced?.length ? replaced : undefined,
    };
  }

  private async loadsOf(table: TableName): Promise<Earlier[]> {
    if (this.earlier.length === 0) return [];
    const ids = this.earlier.map(({ loadId }) => loadId);
    const loads = await openLoadsAmong<Allocation>(this.db, ids, formatTableName(table));
    return loads
      .filter(({ plan }) => this.spec.dryRun || !plan.spec.dryRun)
      .map(({ loadId, plan, allocation }) => {
        if (!allocation)
          throw new Waiting(`Waiting for load ${loadId}, which is being planned again.`);
        return { loadId, plan, allocation };
      });
  }
}

function replacesAll({ plan }: Earlier): boolean {
  return modeOf(plan.spec).kind === 'replace';
}

async function memoryAfter(db: Queryable, { plan, allocation }: Earlier): Promise<Foresight> {
  const { spec, shape, key, dimension } = plan;
  const { columns, lessons = noFeed, widths } = allocation.mapping;
  const before = shape ? (await recallFeed(db, shape)).feed : noFeed;
  const taught = sum(allocation.counts) > 0 ? lessons : withoutRows(lessons);
  const named = columns
    .filter(({ hidden }) => !hidden)
    .map(({ name, from }) => ({ name, spelling: from ?? name }));
  const naturalKey = modeOf(spec).naturalKey.map((name) => findColumn(name, named)?.name ?? name);
  const recorded = shape ? await recallDimension(db, shape) : undefined;
  return {
    isNew: !shape || isUnborn(shape),
    keyColumn: key.name,
    dateColumn: spec.key.fromDate,
    dimension:
      dimension && columns.length > 0 ? { naturalKey, validity: dimension.validity } : recorded,
    feed: learn(afterWidening(before, widths?.wider), taught),
  };
}
