import type { TableName } from '../../core/table-shape.js';
import type { Session } from '../session.js';
import { qualified } from '../sql.js';

// A load changes its transaction for good. These let the next one begin as if it were the first.

/** Returns a function that puts back each setting that has changed since. */
export async function noteSettings(tx: Session): Promise<() => Promise<void>> {
  const [{ settings }] = await tx.query<{ settings: string }>(
    `select json_object_agg(name, current_setting(name))::text as settings
     from pg_settings where context = 'user'`,
  );
  return async () => {
    await tx.execute(
      `select set_config(key, value, true) from json_each_text($1) where current_setting(key) <> value`,
      [settings],
    );
  };
}

/** Undoes `SET CONSTRAINTS ALL IMMEDIATE` for these tables' `INITIALLY DEFERRED` constraints. */
export async function deferAgain(tx: Session, tables: TableName[]): Promise<void> {
  // SQL names a constraint by its schema, and refuses a name that one which cannot wait has too.
  const deferred = await tx.query<{ name: string }>(
    `with tables as (
       select root, relid from unnest($1::text[]) given, to_regclass(given) root
       left join lateral pg_partition_tree(root) on true),
     oids as (select root from tables union select relid from tables)
     select distinct format('%s.%I', connamespace::regnamespace, conname) as name from pg_constraint own
     where condeferred and (conrelid in (table oids) or confrelid in (table oids))
       and has_schema_privilege(connamespace, 'usage')
       and not exists (select from pg_constraint
                       where conname = own.conname and connamespace = own.connamespace and not condeferrable)`,
    [tables.map(qualified)],
  );
  if (deferred.length > 0)
    await tx.execute(`set constraints ${deferred.map(({ name }) => name)} deferred`);
}
