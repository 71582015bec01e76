import { isDeepStrictEqual } from 'node:util';
import type { Random } from '../random.js';
import type { Evidence, Findings, Kind, PlannedLoad, Query, Scenario } from './kind.js';

export type Row = [file: string, line: string, note: string];

export interface SourceFile {
  path: string;
  rows: Row[];
}

export interface AppendLoad extends PlannedLoad {
  /** In key order. */
  sources: SourceFile[];
  changedRows: Row[];
}

const outsider = 'outside';
const notes = ['plain', 'a,b', 'say "hi"', 'two\nlines', '\\.', 'tab\there', 'żółć €', '"\n"x,1,'];

/** How a kind of append differs from the plain one. */
export interface Variant {
  name: string;
  /** May add files. Each path starts with the table's name. */
  spec?(plain, load: { sources: SourceFile[]; files: Map<string, string> }): object;
  /** What a load makes of the rows of the files that it takes, in key order. */
  rows?(read: Row[]): Row[];
  /** Keys may jump by a multiple of 2^33 from the load's first. */
  sparse?: boolean;
  /** Files that `spec` pairs with the sources, which are then never shared and keep their length. */
  partnerFiles?: number;
  /** A further column of the files. */
  column?: { name: string; of(row: Row): string };
  /** For a table that exists beforehand. It may be run twice. */
  createTable?(table: string, columns: string): string;
}

/** Appends from CSV files. Each row names its file and line. */
export function appending(variant: Variant, weight = 1): Kind {
  return {
    name: variant.name,
    weight,
    generate: (random, table) => generate(random, table, variant),
  };
}

function generate(random: Random, table: string, variant: Variant): Scenario {
  const shape = random.pick(['new', 'plain', 'identity']);
  const start = random.pick([1n, 1n, 1000n, 2n ** 53n]);
  const files = new Map<string, string>();
  const newFile = (): SourceFile => {
    const path = `${table}/${String(files.size).padStart(3, '0')}.csv`;
    const rows = makeRows(random, path);
    files.set(path, csv(rows, variant));
    return { path, rows };
  };
  const shared = [newFile(), newFile()];

  const newLoad = (): AppendLoad => {
    const own = newFile();
    const sources = random.chance(0.3) ? [own, newFile()] : [own];
    if (random.chance(0.3) && !variant.partnerFiles)
      sources.splice(random.int(0, sources.length), 0, random.pick(shared));
    const bytes = sources.reduce((sum, { path }) => sum + Buffer.byteLength(files.get(path)), 0);
    const otherRows = variant.partnerFiles ? own.rows : makeRows(random, own.path);
    const changedRows = otherRows.map(([f, l, n]): Row => [f, l, `${n}!`]);
    const plain = {
      table,
      source: sources.map(({ path }) => path),
      key: { column: 'id', start: String(start) },
      partitionBytes: Math.ceil(bytes / random.pick([0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 1.5, 3])),
      parallelism: random.int(1, 4),
    };
    const spec = variant.spec?.(plain, { sources, files }) ?? plain;
    return {
      spec,
      sources,
      changedRows,
      ownFile: { path: own.path, changed: csv(changedRows, variant) },
    };
  };
  const waves = Array.from({ length: random.int(1, 3) }, () =>
    Array.from({ length: random.pick([1, 2, 2, 3, 4, 8]) }, newLoad),
  );

  const identity = shape === 'identity' ? `generated always as identity (start ${start})` : '';
  const columns = `id bigint ${identity}, file text, line integer, note text`;
  const insert = (line: number): string =>
    identity
      ? `insert into ${table} (file, line, note) values ('${outsider}', ${line}, '')`
      : `insert into ${table} (id, file, line, note)
         select coalesce(max(id) + 1, ${start}), '${outsider}', ${line}, '' from ${table}`;
  return {
    setUp: shape === 'new' ? undefined : (variant.createTable ?? createTable)(table, columns),
    files,
    waves,
    outsideWrites: Array.from({ length: random.pick([0, 4, 12]) }, (_, line) => insert(line)),
    read: `select count(*), max(id) from ${table}`,
    audit: (query, evidence) => audit(query, evidence, table, start, shape === 'identity', variant),
  };
}

function createTable(table: string, columns: string): string {
  return `create table if not exists ${table} (${columns}, primary key (id))`;
}

function makeRows(random: Random, path: string): Row[] {
  const length = random.pick([1, random.int(2, 30), random.int(30, 200)]);
  const first = random.int(0, notes.length);
  return Array.from({ length }, (_, at) => [path, `${at + 1}`, notes[(first + at) % notes.length]]);
}

function csv(rows: Row[], { column }: Variant): string {
  const lines = rows.map(([file, line, note], at) =>
    [file, line, `"${note.replaceAll('"', '""')}"`].concat(column?.of(rows[at]) ?? []),
  );
  const header = ['file', 'line', 'note'].concat(column?.name ?? []);
  return `${[header, ...lines].join('\n')}\n`;
}

async function audit(
  query: Query,
  { published, reads, confirmedWrites, sequenceMaySkip }: Evidence,
  table: string,
  start: bigint,
  hasSequence: boolean,
  variant: Variant,
): Promise<Findings> {
  const [{ found }] = await query('select to_regclass($1) as found', [table]);
  const rows = found
    ? await query(`select id, file, line::text, note from ${table} order by id`)
    : [];
  const violations: string[] = [];

  const firstKeys = published.flatMap(({ result }) => result.firstKey ?? []).map(BigInt);
  // A load's first key is itself a stride on, if its first partition holds only the header.
  const beginsPartition = (id: bigint, expected: bigint): boolean =>
    (firstKeys.includes(id) ? [expected] : firstKeys).some(
      (base) => id > base && (id - base) % 2n ** 33n === 0n,
    );
  let holes = 0;
  for (const [at, row] of rows.entries()) {
    const expected = at === 0 ? start : BigInt(rows[at - 1].id) + 1n;
    const id = BigInt(row.id);
    if (id === expected || (variant.sparse && beginsPartition(id, expected))) continue;
    if (id < expected) violations.push(`duplicate: key ${row.id}`);
    else if (row.file === outsider && hasSequence && sequenceMaySkip) holes++;
    else violations.push(`gap: key ${row.id} stands where ${expected} should`);
  }

  const unclaimed = new Set(rows.filter((row) => row.file !== outsider));
  const wholeAt = new Set(rows.filter((row) => row.file === outsider).map((row) => row.id));
  const loaded = new Set<string>();
  for (const { load, result, fileChanged } of published) {
    if (result.firstKey === null) continue;
    const { sources, ownFile, changedRows } = load as AppendLoad;
    const [first, last] = [BigInt(result.firstKey), BigInt(result.lastKey)];
    const range = rows.filter(({ id }) => BigInt(id) >= first && BigInt(id) <= last);
    const actual = range.map(({ file, line, note }) => [file, line, note]);
    const taken = sources.filter(({ path }) => range.some((row) => row.file === path));
    const versions = [taken.flatMap((source) => source.rows)];
    if (fileChanged) {
      versions.push(
        taken.flatMap((file) => (file.path === ownFile.path ? changedRows : file.rows)),
      );
    }
    if (
      !versions.some((version) => isDeepStrictEqual(variant.rows?.(version) ?? version, actual))
    ) {
      violations.push(`lost, changed or misordered rows: keys ${first} to ${last}`);
    }
    const { read, inserted, added = 0, dropped = 0 } = result.rows;
    const span = variant.sparse ? [] : [Number(last - first + 1n)];
    const claimed = [...span, read + added - dropped, inserted];
    const files = {
      loaded: taken.length + (variant.partnerFiles ?? 0),
      skipped: sources.length - taken.length,
    };
    if (claimed.some((n) => n !== range.length) || !isDeepStrictEqual(result.files, files)) {
      violations.push(`wrong counts: ${range.length} rows for ${JSON.stringify(result)}`);
    }
    for (const { path } of taken) {
      if (loaded.has(path)) violations.push(`file loaded twice: ${path}`);
      loaded.add(path);
    }
    for (const row of range) unclaimed.delete(row);
    wholeAt.add(result.lastKey);
  }

  for (const { path } of published.flatMap(({ load }) => (load as AppendLoad).sources)) {
    if (!loaded.has(path)) violations.push(`lost file: ${path} was skipped, and never loaded`);
  }
  if (unclaimed.size > 0) violations.push(`rows of a failed load: ${unclaimed.size}`);
  for (const line of confirmedWrites) {
    if (!rows.some((row) => row.file === outsider && row.line === `${line}`)) {
      violations.push(`lost row: the other writer's row ${line}`);
    }
  }
  for (const { count, max } of reads) {
    if (max !== null && !(wholeAt.has(max) && rows[Number(count) - 1]?.id === max)) {
      violations.push(`partial read: ${count} rows, up to key ${max}`);
    }
  }
  return { violations, rows: rows.length, holes };
}
