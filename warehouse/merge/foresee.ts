import { identifier } from '../sql.js';
import type { FilledColumn } from '../staging/staged-rows.js';
import type { Merge } from './model.js';

/** What a merge would make of its table, as queries, so that a dry run needs no copy of it. */
export function foreseeMerge(
  { table, key, naturalKey, compared, origins }: Merge,
  /** All of the table's columns. */
  names: string[],
  { updates, inserts, going }: { updates: string; inserts: string; going: string },
): { touched: string; staying: string } {
  const values = (given: FilledColumn[], value: (own: string, staged?: string) => string) =>
    names.map((name) => {
      const staged = given.find((column) => column.name === name)?.staged;
      return `${value(identifier(name), staged && `s.${staged}`)} as ${identifier(name)}`;
    });
  const updated = values([...compared, ...origins], (own, staged) =>
    staged ? `case when s.base is null then d.${own} else ${staged} end` : `d.${own}`,
  );
  const inserted = values([...naturalKey, ...compared, ...origins], (own, staged) =>
    own === key ? 's.k' : (staged ?? 'null'),
  );
  return {
    touched: `select ${updated} from ${table} d join (${updates}) s on s.base = d.${key}
      union all select ${inserted} from (${inserts}) s`,
    staying: `select ${updated} from ${table} d left join (${updates}) s on s.base = d.${key}
      where not exists (select from (${going}) gone where gone.base = d.${key})`,
  };
}
