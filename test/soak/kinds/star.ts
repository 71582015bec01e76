import { isDeepStrictEqual } from 'node:util';
import { flawsSql, noFlaws } from '../../support/dimension-model.js';
import type { Random } from '../random.js';
import type { Evidence, Findings, Kind, PlannedLoad, Query, Scenario } from './kind.js';

export type Role = 'merge' | 'snapshot' | 'append' | 'replace';
type Row = [code: string, town: string];

interface StarLoad extends PlannedLoad {
  role: Role;
  rows: Row[];
}

const roles: Role[] = ['merge', 'snapshot', 'append', 'append', 'replace'];

/** A dimension, and two fact tables that look its members up and infer those that are missing. */
export const star: Kind = {
  name: 'star',
  weight: 3,
  generate(random, table) {
    const waves = Array.from({ length: random.int(2, 3) }, () =>
      Array.from({ length: random.int(2, 5) }, () => random.pick(roles)),
    );
    return starScenario(random, table, waves);
  },
};

export function starScenario(random: Random, table: string, waves: Role[][]): Scenario {
  const files = new Map<string, string>();
  const newLoad = (role: Role): StarLoad => {
    const path = `${table}/${files.size}.csv`;
    const isFact = role === 'append' || role === 'replace';
    const drawn = Array.from({ length: random.int(4, 20) }, () => `m${random.int(1, 15)}`);
    const codes = [...(isFact ? drawn : new Set(drawn)), `own${files.size}`];
    const rows = codes.map((code): Row => [code, random.pick(['Oslo', 'Riga'])]);
    // A file changes only in a column that is left out, so either content gives the same rows.
    const csv = (noise: string): string =>
      `code,town,file,noise\n${rows.map((row) => `${row},${path},${noise}\n`).join('')}`;
    files.set(path, csv('a'));

    const lookups = [
      { column: 'member', dimension: table, match: { code: 'code' }, onMissing: 'infer' },
    ];
    const onAbsent = role === 'snapshot' ? 'close' : 'keep';
    const dimension = { naturalKey: 'code', history: 'town', fixed: 'file', maxClosed: '100%' };
    const spec = {
      source: path,
      key: 'id',
      exclude: ['noise'],
      partitionBytes: Math.ceil(csv('a').length / random.pick([0.5, 0.5, 2])),
      ...(isFact
        ? { table: `${table}_${role}`, mode: role, lookups }
        : { table, mode: 'dimension', dimension: { ...dimension, onAbsent } }),
    };
    const mayEnd = role === 'snapshot' || role === 'replace' ? ['SUPERSEDED'] : [];
    return { role, rows, spec, mayEnd, ownFile: { path, changed: csv('b') } };
  };

  const facts = [`${table}_append`, `${table}_replace`];
  const columns = 'id bigint primary key, code text, town text, file text';
  return {
    setUp: `
      create table if not exists ${table}
        (${columns}, valid_from timestamptz, valid_to timestamptz, is_current boolean);
      ${facts.map((name) => `create table if not exists ${name} (${columns}, member bigint);`).join('')}`,
    otherTables: facts,
    files,
    waves: waves.map((wave) => wave.map(newLoad)),
    outsideWrites: [],
    read: `select *, (
        select count(*)::int from (table ${facts.join(' union all table ')}) f
        left join ${table} d on d.id = f.member where d.code is distinct from f.code) as astray
      from (${flawsSql(table, 'id')}) flaws`,
    audit: (query, evidence) => audit(query, evidence, table),
  };
}

/** What the three tables must hold after these loads, taken one row at a time. */
function replay(loads: StarLoad[]) {
  const members: { id: number; code: string; town: string | null; is_current: boolean }[] = [];
  const facts = { append: [], replace: [] };
  const latest = (code: string) => members.findLast((member) => member.code === code);
  const add = (code: string, town: string | null): number =>
    members.push({ id: members.length + 1, code, town, is_current: true });

  for (const { role, rows } of loads) {
    if (role === 'replace') facts.replace = [];
    for (const [code, town] of rows) {
      const known = latest(code);
      if (role in facts) {
        facts[role].push({
          id: facts[role].length + 1,
          code,
          member: known?.id ?? add(code, null),
        });
      } else if (known?.town === null) {
        known.town = town;
      } else if (!known?.is_current || known.town !== town) {
        if (known) known.is_current = false;
        add(code, town);
      }
    }
    if (role !== 'snapshot') continue;
    for (const member of members) {
      const inferred = member.town === null;
      if (!inferred && !rows.some(([code]) => code === member.code)) member.is_current = false;
    }
  }
  return { members, ...facts };
}

async function audit(query: Query, evidence: Evidence, table: string): Promise<Findings> {
  const published = evidence.published.filter(({ result }) => result.files.loaded > 0);
  // Every load holds the dimension's lock as it records this time.
  const order = await query(
    'select id from gapfree.loads where id = any($1) order by finished_at',
    [published.map(({ result }) => result.loadId)],
  );
  const expected = replay(
    order.map(({ id }) => published.find(({ result }) => result.loadId === id).load as StarLoad),
  );
  const facts = (role: Role) =>
    query(`select id::int, code, member::int from ${table}_${role} order by id`);
  const actual = {
    members: await query(`select id::int, code, town, is_current from ${table} order by id`),
    append: await facts('append'),
    replace: await facts('replace'),
  };

  const violations: string[] = [];
  for (const [name, rows] of Object.entries(actual)) {
    const longer = rows.length > expected[name].length ? rows : expected[name];
    const at = longer.findIndex((_, at) => !isDeepStrictEqual(rows[at], expected[name][at]));
    if (at < 0) continue;
    const [is, shouldBe] = [rows[at], expected[name][at]].map((row) => JSON.stringify(row));
    violations.push(`wrong row in ${name}: ${is} stands where ${shouldBe} should`);
  }
  for (const read of [...evidence.reads, ...(await query(flawsSql(table, 'id')))]) {
    if (!isDeepStrictEqual({ astray: 0, ...read }, { astray: 0, ...noFlaws })) {
      violations.push(`unsound read: ${JSON.stringify(read)}`);
    }
  }
  return { violations, rows: Object.values(actual).flat().length, holes: 0 };
}
