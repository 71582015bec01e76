import type { Random } from '../random.js';
import type { Evidence, Findings, Kind, PlannedLoad, Query } from './kind.js';

type Row = { day: string; shop: string | null; tag: string };

interface WindowLoad extends PlannedLoad {
  rows: Row[];
  /** Whether the load deletes this row. An append has none. */
  covers?(row: Row): boolean;
}

const forms = ['append', 'range', 'range', 'per', 'per', 'by', 'whole'];
const monthOf = ({ day }: Row): string => day.slice(0, 7);

/** Appends, and replaces of ranges, months, groups and the whole table, all at once. */
export const window: Kind = {
  name: 'window',
  weight: 2,
  generate(random, table) {
    const files = new Map<string, string>();
    const waves = Array.from({ length: random.int(2, 4) }, () =>
      Array.from({ length: random.int(1, 4) }, () => newLoad(random, table, files)),
    );
    return {
      setUp: `create table if not exists ${table} (id bigint primary key, day date, shop text, tag text)`,
      files,
      waves,
      outsideWrites: [],
      read: contentOf(table),
      audit: (query, evidence) => audit(query, evidence, table),
    };
  },
};

function contentOf(table: string): string {
  return `select coalesce(string_agg(concat_ws(':', id, to_char(day, 'YYYY-MM-DD'), shop, tag), ' ' order by id), '')
    as content from ${table}`;
}

function newLoad(random: Random, table: string, files: Map<string, string>): WindowLoad {
  const path = `${table}/${files.size}.csv`;
  const first = random.int(1, 5);
  const last = first + random.int(0, 1);
  const shops = [random.pick(['a', 'b', 'c', null]), random.pick(['a', 'b', 'c', null])];
  const rows = Array.from({ length: random.int(1, 25) }, (_, at) => ({
    day: `2031-0${random.int(first, last)}-${random.pick(['01', '15', '28'])}`,
    shop: random.pick(shops),
    tag: `r${files.size}.${at}`,
  }));
  // A file changes only in a column that is left out, so either content gives the same rows.
  const csv = (noise: string): string =>
    `day,shop,tag,noise\n${rows.map(({ day, shop, tag }) => `${day},${shop ?? ''},${tag},${noise}\n`).join('')}`;
  files.set(path, csv('a'));

  const [from, to] = [`2031-0${first}-01`, `2031-0${last + 1}-01`];
  const form = random.pick(forms);
  const [replace, covers] = {
    append: [],
    whole: [undefined, () => true],
    range: [{ column: 'day', from, to }, ({ day }) => day >= from && day < to],
    per: [{ column: 'day', per: 'month' }, (row) => rows.map(monthOf).includes(monthOf(row))],
    by: [{ by: 'shop' }, (row) => rows.some(({ shop }) => shop === row.shop)],
  }[form];
  const spec = {
    source: path,
    table,
    key: 'id',
    exclude: ['noise'],
    partitionBytes: Math.ceil(csv('a').length / random.pick([0.5, 0.5, 2])),
    ...(covers && { mode: 'replace', replace }),
  };
  const mayEnd = covers ? ['SUPERSEDED'] : [];
  return { rows, covers, spec, mayEnd, ownFile: { path, changed: csv('b') } };
}

/** Replays the published loads on a list, and holds the table, the results and the reads against that. */
async function audit(query: Query, evidence: Evidence, table: string): Promise<Findings> {
  const published = evidence.published.filter(({ result }) => result.files.loaded > 0);
  const order = await query(
    `select id, rank() over (order by started_at)::int as began
     from gapfree.loads where id = any($1) order by finished_at`,
    [published.map(({ result }) => result.loadId)],
  );
  const violations: string[] = [];
  const states = [''];
  let held: (Row & { id: number; replacedBy: number })[] = [];
  for (const { id, began } of order) {
    const { load, result } = published.find(({ result }) => result.loadId === id);
    const { rows, covers } = load as WindowLoad;
    const gone = held.filter((row) => covers?.(row));
    if (gone.some(({ replacedBy }) => replacedBy > Number(began))) {
      violations.push(`load ${id} deleted rows of a replace that began after it`);
    }
    held = held.filter((row) => !gone.includes(row));
    const firstKey = (held.at(-1)?.id ?? 0) + 1;
    const replacedBy = covers ? Number(began) : 0;
    held.push(...rows.map((row, at) => ({ ...row, id: firstKey + at, replacedBy })));
    const { rowsRemoved = 0 } = result as { rowsRemoved?: number };
    if (result.firstKey !== String(firstKey) || rowsRemoved !== gone.length) {
      violations.push(
        `wrong counts: ${gone.length} rows went, and keys began at ${firstKey}, for ${JSON.stringify(result)}`,
      );
    }
    states.push(
      held
        .map(({ id, day, shop, tag }) => [id, day, shop, tag].filter(Boolean).join(':'))
        .join(' '),
    );
  }
  const [{ content }] = await query(contentOf(table));
  if (content !== states.at(-1))
    violations.push(`wrong rows: ${content} stand where ${states.at(-1)} should`);
  for (const read of evidence.reads) {
    if (!states.includes(read.content)) violations.push(`partial read: ${read.content}`);
  }
  return { violations, rows: held.length, holes: 0 };
}
