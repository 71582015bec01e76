import type { Member } from './dimension-model.js';

/** A row of a change log. `op` is `D` if it deletes. A member has one row a day at most. */
export interface Change extends Member {
  day: string;
  op: string;
}

export const spliced = {
  naturalKey: ['code'],
  history: ['town'],
  fixed: ['born'],
  effectiveAt: { column: 'day' },
  deletedWhen: { op: 'D' },
  onLate: 'splice',
};

/** The versions that a set of rows stands for, by member and time, without keys. */
export function historyOf(rows: Change[]) {
  const versions = [];
  for (const code of [...new Set(rows.map((row) => row.code))].sort()) {
    const own = rows.filter((row) => row.code === code).sort((a, b) => a.day.localeCompare(b.day));
    const present = own.filter(({ op }) => op !== 'D');
    let current: { town: string | null; to: string | null } | undefined;
    for (const { town, day, op } of own) {
      if (op !== 'D' && current?.town === town) continue;
      if (current) current.to = day;
      current = undefined;
      if (op === 'D') continue;
      const [{ born }, { memo }] = [present[0], present.at(-1)];
      versions.push({ code, town, memo, born, from: day, to: null });
      current = versions.at(-1);
    }
  }
  return versions;
}

export const historySql = (table: string): string => `
  select code, town, memo, born, to_char(valid_from at time zone 'UTC', 'YYYY-MM-DD') as "from",
    to_char(valid_to at time zone 'UTC', 'YYYY-MM-DD') as "to"
  from ${table} order by code collate "C", valid_from`;

export function changesCsv(rows: Change[], noise?: string): string {
  const names = ['code', 'town', 'memo', 'born', 'day', 'op', ...(noise ? ['noise'] : [])];
  const lines = rows.map((row) => names.map((name) => ({ ...row, noise })[name] ?? '').join(','));
  return `${[names.join(','), ...lines].join('\n')}\n`;
}
