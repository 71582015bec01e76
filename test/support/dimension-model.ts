/** `town` has history, `memo` is overwritten, and `born` is fixed. */
export interface Member {
  code: string;
  town: string | null;
  memo: string | null;
  born: string | null;
}

export interface Version extends Member {
  sk: number;
  from: string;
  to: string | null;
}

/** A dimension, kept one row at a time. Rows must come in time order. */
export class DimensionModel {
  readonly versions: Version[] = [];

  apply(row: Member, day: string): void {
    const own = this.versions.filter(({ code }) => code === row.code);
    for (const version of own) version.memo = row.memo;
    const current = own.find(({ to }) => to === null);
    if (current?.town === row.town) return;
    if (current) current.to = day;
    const { code, town, memo } = row;
    const { born } = own[0] ?? row;
    this.versions.push({
      sk: this.versions.length + 1,
      code,
      town,
      memo,
      born,
      from: day,
      to: null,
    });
  }

  snapshot(rows: Member[], day: string, onAbsent: 'keep' | 'close'): void {
    for (const row of rows) this.apply(row, day);
    if (onAbsent === 'keep') return;
    for (const version of this.versions) {
      if (!rows.some(({ code }) => code === version.code)) version.to ??= day;
    }
  }
}

export const mixedTypes = { naturalKey: ['code'], history: ['town'], fixed: ['born'] };

export function membersCsv(rows: (Member & { day?: string })[]): string {
  const names = ['code', 'town', 'memo', 'born', ...(rows[0].day ? ['day'] : [])];
  const lines = rows.map((row) => names.map((name) => row[name] ?? '').join(','));
  return `${[names.join(','), ...lines].join('\n')}\n`;
}

/** Gives rows that look like the model's. */
export const versionsSql = (table: string, key = 'sk'): string => `
  select ${key}::int as sk, code, town, memo, born,
    to_char(valid_from at time zone 'UTC', 'YYYY-MM-DD') as "from",
    to_char(valid_to at time zone 'UTC', 'YYYY-MM-DD') as "to"
  from ${table} order by ${key}`;

/** One row of counts, all of which are 0 in a sound dimension. */
export const flawsSql = (table: string, key = 'sk'): string => `
  select
    (select count(*) from ${table} a join ${table} b on a.code = b.code and a.${key} < b.${key}
      where tstzrange(a.valid_from, a.valid_to) && tstzrange(b.valid_from, b.valid_to))::int
      as overlapping,
    (count(*) filter (where is_current) - count(distinct code) filter (where is_current))::int
      as twice_current,
    count(*) filter (where is_current <> (valid_to is null))::int as misflagged,
    (coalesce(max(${key}), 0) - count(*))::int as skipped_keys
  from ${table} where ${key} > 0`;

export const noFlaws = { overlapping: 0, twice_current: 0, misflagged: 0, skipped_keys: 0 };

export const dayOf = (number: number): string =>
  new Date(Date.UTC(2031, 0, 1 + number)).toISOString().slice(0, 10);
