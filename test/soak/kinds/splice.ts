import { isDeepStrictEqual } from 'node:util';
import { dayOf, flawsSql, noFlaws } from '../../support/dimension-model.js';
import {
  type Change,
  changesCsv,
  historyOf,
  historySql,
  spliced,
} from '../../support/history-model.js';
import type { Random } from '../random.js';
import type { Evidence, Findings, Kind, PlannedLoad, Query } from './kind.js';

interface SpliceLoad extends PlannedLoad {
  rows: Change[];
}

/** Rival loads that each bring some rows of one change log, in no order, and some a second time. */
export const splice: Kind = {
  name: 'splice',
  weight: 2,
  generate(random, table) {
    const log = changeLog(random, random.int(3, 12));
    const files = new Map<string, string>();
    const newLoad = (): SpliceLoad => {
      const path = `${table}/${files.size}.csv`;
      const rows = Array.from({ length: random.int(4, 30) }, () => random.pick(log));
      // A file changes only in a column that is left out, so either content gives the same rows.
      const [content, changed] = ['a', 'b'].map((noise) => changesCsv(rows, noise));
      files.set(path, content);
      const spec = {
        source: path,
        table,
        key: 'id',
        exclude: ['noise'],
        partitionBytes: Math.ceil(content.length / random.pick([0.5, 0.5, 2])),
        mode: 'dimension',
        dimension: spliced,
      };
      return { rows, spec, ownFile: { path, changed } };
    };
    return {
      setUp: `create table if not exists ${table} (id bigint primary key, code text, town text,
        memo text, born text, valid_from timestamptz, valid_to timestamptz, is_current boolean)`,
      files,
      waves: Array.from({ length: random.int(2, 3) }, () =>
        Array.from({ length: random.int(2, 4) }, newLoad),
      ),
      outsideWrites: [],
      read: flawsSql(table, 'id'),
      audit: (query, evidence) => audit(query, evidence, table),
    };
  },
};

/** A row for each member and day. */
export function changeLog(random: Random, members: number, days = 10): Change[] {
  return Array.from({ length: members * days }, (_, at) => ({
    code: `m${Math.floor(at / days)}`,
    town: random.pick(['Oslo', 'Oslo', 'Riga', null]),
    memo: random.pick(['ash', 'elm', null]),
    born: random.pick(['May', 'June', null]),
    day: dayOf(at % days),
    op: random.chance(0.2) ? 'D' : 'U',
  }));
}

async function audit(query: Query, evidence: Evidence, table: string): Promise<Findings> {
  const expected = historyOf(evidence.published.flatMap(({ load }) => (load as SpliceLoad).rows));
  const actual = await query(historySql(table));
  const violations: string[] = [];
  const longer = actual.length > expected.length ? actual : expected;
  const at = longer.findIndex((_, at) => !isDeepStrictEqual(actual[at], expected[at]));
  if (at >= 0) {
    const [is, shouldBe] = [actual[at], expected[at]].map((row) => JSON.stringify(row));
    violations.push(`wrong version: ${is} stands where ${shouldBe} should`);
  }

  // No version is ever deleted, so the loads' keys are exactly the table's.
  let next = 1;
  const spans = evidence.published.map(({ result }) => result).filter(({ firstKey }) => firstKey);
  for (const { firstKey, lastKey } of spans.sort((a, b) => +a.firstKey - +b.firstKey)) {
    if (+firstKey !== next) violations.push(`a load's keys begin at ${firstKey}, not ${next}`);
    next = +lastKey + 1;
  }
  if (next - 1 !== actual.length) violations.push(`${next - 1} keys, ${actual.length} versions`);
  for (const read of [...evidence.reads, ...(await query(flawsSql(table, 'id')))]) {
    if (!isDeepStrictEqual({ ...read }, noFlaws))
      violations.push(`unsound read: ${JSON.stringify(read)}`);
  }
  return { violations, rows: actual.length, holes: 0 };
}
