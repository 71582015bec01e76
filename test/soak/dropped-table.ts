import type { Evidence, Findings, Query, Scenario } from './kinds/kind.js';

/** The oid of the table that a read or a write met, which tells a dropped table from its successor. */
export interface Met {
  oid: string;
}

export interface Observed extends Omit<Evidence, 'reads' | 'confirmedWrites'> {
  reads: (Met & Record<string, string>)[];
  confirmedWrites: (Met & { at: number })[];
}

export const remainsOf = (table: string): string => `${table}_dropped`;

/**
 * Drops a scenario's tables and sets it up anew, in one transaction. For the audit, a schema keeps
 * their last rows and the loads published until then. A second drop fails on that schema.
 */
export function dropSql(table: string, { otherTables = [], setUp = '' }: Scenario): string {
  const [remains, tables] = [remainsOf(table), [table, ...otherTables]];
  return `set local lock_timeout = '3s';
    create schema ${remains};
    lock ${tables};
    ${tables.map((name) => `create table ${remains}.${name} as table ${name};`).join('')}
    create table ${remains}.ending as select '${table}'::regclass::oid::text as oid,
      array(select id::text from gapfree.loads where state = 'published') as loads;
    drop table ${tables} cascade;
    ${setUp}`;
}

/** Audits a table. If a fault dropped it, audits what it held then as well, each with its own evidence. */
export async function auditAcrossDrop(
  query: Query,
  table: string,
  scenario: Scenario,
  observed: Observed,
): Promise<Findings> {
  const audit = (published: Evidence['published'], belongs: (met: Met) => boolean) =>
    scenario.audit(query, {
      ...observed,
      published,
      reads: observed.reads.filter(belongs).map(({ oid, ...read }) => read),
      confirmedWrites: observed.confirmedWrites.filter(belongs).map(({ at }) => at),
    });
  const remains = remainsOf(table);
  const [{ dropped }] = await query('select to_regnamespace($1) as dropped', [remains]);
  if (!dropped) return audit(observed.published, () => true);

  const [ending] = await query(`table ${remains}.ending`);
  // A load that skips all its files takes no lock, so it has no certain side.
  const published = observed.published.filter(
    ({ result: { files } }) => files.loaded > 0 || files.skipped === 0,
  );
  const auditSide = (isOld: boolean) =>
    audit(
      published.filter(({ result }) => ending.loads.includes(result.loadId) === isOld),
      // A restore gives the table a higher oid, on either side of the drop.
      ({ oid }) => Number(oid) <= Number(ending.oid) === isOld,
    );
  const findings = await auditSide(false);
  await query(`set local search_path = ${remains}`);
  const old = (await auditSide(true)).violations.map((text) => `before the drop: ${text}`);
  return { ...findings, violations: [...old, ...findings.violations] };
}
