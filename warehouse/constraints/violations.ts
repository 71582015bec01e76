import { limits } from '../../core/limits.js';
import type { PlanRef } from '../../core/steps.js';
import { quoted } from '../../core/text.js';
import type { Session } from '../session.js';
import { analysedScratch } from '../staging/scratch.js';
import type { Check, Constraint, ForeignKey, Unique } from './catalog.js';
import { isNew, type Outcome, place } from './outcome.js';

/** The column that has the number of a row's breach, or NULL. */
export const breach = '"gapfree.breach"';

/** One way to break a constraint. */
export interface Breach {
  constraint: Constraint;
  /** The row's values complete this sentence. */
  problem: string;
  /** The other row is one of this load. */
  withinLoad?: boolean;
}

export interface Violations {
  /** The written rows, with the column `breach`. */
  table: string;
  breaches: Breach[];
}

/** Tries each constraint on all the written rows at once. Undefined if no row breaks one. */
export async function findViolations(
  tx: Session,
  ref: PlanRef,
  constraints: Constraint[],
  outcome: Outcome,
): Promise<Violations | undefined> {
  await tx.execute('set local enable_nestloop to default');
  const rows = `select *, null::int as ${breach} from (${outcome.written}) written`;
  const search = new Search(tx, (await analysedScratch(tx, ref, rows)).table, outcome);
  const keys = constraints.filter((each) => each.kind === 'foreign key');
  const uniques = constraints.filter((each) => each.kind === 'unique');

  // A row that is bad in itself goes first, so that it takes no other row with it as its repeat.
  for (const each of constraints) if ('holds' in each) await search.check(each);
  for (const key of keys) await search.foreignKey(key);
  for (const unique of uniques) await search.takenValues(unique);
  await search.repeats(uniques);
  if (search.marked === 0) return undefined;
  for (const key of keys) if (key.parent.isOwnTable) await search.descendants(key);
  return search;
}

/** Marks the rows of a scratch table. Each step sees only those that earlier steps have left. */
class Search implements Violations {
  readonly breaches: Breach[] = [];
  marked = 0;
  private readonly left: string;

  constructor(
    private readonly tx: Session,
    readonly table: string,
    private readonly outcome: Outcome,
  ) {
    this.left = `select * from ${table} where ${breach} is null`;
  }

  async check(constraint: Check): Promise<void> {
    const { kind, name, scope, holds } = constraint;
    const problem =
      kind === 'partition'
        ? 'The table has no partition for'
        : `The row breaks the check constraint ${quoted(name)} with`;
    await this.markWhere({ constraint, problem }, `(${scope}) and not (${holds})`);
  }

  async foreignKey(constraint: ForeignKey): Promise<void> {
    const { name, scope, pairs, matchFull } = constraint;
    if (matchFull) {
      const problem = `The row breaks the foreign key ${quoted(name)}, whose columns must be all NULL or none, with`;
      const nulls = `num_nulls(${pairs.map(({ own }) => own)})`;
      await this.markWhere(
        { constraint, problem },
        `(${scope}) and ${nulls} not in (0, ${pairs.length})`,
      );
    }
    await this.markWhere(missingParent(constraint), this.lacksParent(constraint));
  }

  /** Rows whose parent was to be added, and has been marked since, and so on down. */
  async descendants(constraint: ForeignKey): Promise<void> {
    const { tx, table, left } = this;
    await tx.execute(`create index on ${table} (${place});
      create index on ${table} (${constraint.pairs.map(({ own }) => own)})`);
    await this.mark(`
      with recursive orphans (place) as (
        select ${place} from (${left}) candidate where ${this.lacksParent(constraint)}
        union
        select candidate.${place} from orphans
        join ${table} parent on parent.${place} = orphans.place and parent.${isNew}
        join (${left} and (${constraint.scope})) candidate on ${refersTo(constraint)})
      select place, ${this.number(missingParent(constraint))} as number from orphans`);
  }

  /** Rows with a value that another row of the table has, and keeps. */
  async takenValues(constraint: Unique): Promise<void> {
    const { key, before, edited } = this.outcome;
    const entries = (rows: string): string => entriesOf(constraint, rows, `${key} as key`);
    const keepsIt = edited
      ? `and holder.key is distinct from candidate.key and exists (select from (${entries(edited)}) later
           where later.key = holder.key and ${sameEntry(constraint, 'later', 'holder')})`
      : '';
    const problem = `The row breaks the unique index ${quoted(constraint.name)}: the table already has`;
    await this.mark(`
      select place, ${this.number({ constraint, problem })} as number
      from (${entriesOf(constraint, this.left, `${key} as key, ${place} as place`)}) candidate
      where exists (select from (${entries(before)}) holder
                    where ${sameEntry(constraint, 'holder', 'candidate')} ${keepsIt})`);
  }

  /** The first row with a value stays. If another index may yet take that row, its repeats wait a pass. */
  async repeats(uniques: Unique[]): Promise<void> {
    if (uniques.length === 0) return;
    const ranked = uniques.map((constraint) => {
      const problem = `The row breaks the unique index ${quoted(constraint.name)}: an earlier row of this load has`;
      const values = constraint.parts.map((_, at) => `v${at}`);
      return `select place, ${this.number({ constraint, problem, withinLoad: true })} as number,
          min(place) over (partition by ${values}) as first
        from (${entriesOf(constraint, this.left, `${place} as place`)}) entry
        where ${constraint.nullsAreEqual} or num_nulls(${values}) = 0`;
    });
    const settled = `
      with repeats as (select * from (${ranked.join(' union all ')}) ranked where first < place)
      select place, min(number) as number from repeats repeated
      where not exists (select from repeats other where other.place = repeated.first) group by place`;
    for (let pass = 0; pass < limits.violationRounds; pass++)
      if ((await this.mark(settled)) === 0 || uniques.length === 1) return;
  }

  private lacksParent(constraint: ForeignKey): string {
    const { key, before, edited } = this.outcome;
    const { scope, parent, pairs } = constraint;
    const parents = parent.isOwnTable
      ? [edited ?? before, this.left]
      : [`select * from ${parent.relation}`];
    const values = (alias: string): string => `row(${pairs.map(({ own }) => `${alias}.${own}`)})`;
    const conditions = [
      `(${scope}) and ${values('candidate')} is not null`,
      ...parents.map(
        (rows) => `not exists (select from (${rows}) parent where ${refersTo(constraint)})`,
      ),
    ];
    // An update that leaves the reference alone is not checked.
    if (edited) {
      conditions.push(`not exists (select from (${before}) prior
        where prior.${key} = candidate.${key} and ${values('prior')} = ${values('candidate')})`);
    }
    return conditions.join(' and ');
  }

  private number(found: Breach): number {
    return this.breaches.push(found) - 1;
  }

  private markWhere(found: Breach, condition: string): Promise<number> {
    return this.mark(`select ${place} as place, ${this.number(found)} as number
      from (${this.left}) candidate where ${condition}`);
  }

  /** `found` is a query for each row's `place`, and the `number` of its breach. */
  private async mark(found: string): Promise<number> {
    const marked = await this.tx.execute(`with found as materialized (${found})
      update ${this.table} written set ${breach} = found.number from found where found.place = written.${place}`);
    this.marked += marked;
    return marked;
  }
}

function missingParent(constraint: ForeignKey): Breach {
  const { name, parent } = constraint;
  const problem = `The row breaks the foreign key ${quoted(name)}: ${parent.name} has no row for`;
  return { constraint, problem };
}

function refersTo({ pairs }: ForeignKey): string {
  return pairs
    .map(({ own, parent, equals }) => `parent.${parent} ${equals} candidate.${own}`)
    .join(' and ');
}

/** What the index would hold for these rows, as `v0` and so on. */
function entriesOf({ parts, scope }: Unique, rows: string, others: string): string {
  const values = parts.map(({ value }, at) => `${value} as v${at}`);
  return `select ${others}, ${values} from (${rows}) indexed where ${scope}`;
}

function sameEntry({ parts, nullsAreEqual }: Unique, one: string, other: string): string {
  const tests = parts.map(({ equals }, at) => {
    const [a, b] = [`${one}.v${at}`, `${other}.v${at}`];
    // Unlike IS NOT DISTINCT FROM, arrays can be joined by hash.
    return nullsAreEqual
      ? `array[${a}] = array[${b}] and (${a} is null) = (${b} is null)`
      : `${a} ${equals} ${b}`;
  });
  return tests.join(' and ');
}
