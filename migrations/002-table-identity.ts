import type { Knex } from 'knex';

export async function up(knex: Knex): Promise<void> {
  // A regclass is dumped by name, and one missing table then fails the restore of every target.
  await knex.raw(`
    create function gapfree.home() returns text language sql stable as
      $$ select system_identifier || '/' || 'gapfree.targets'::regclass::oid from pg_control_system() $$;
    comment on function gapfree.home is 'Where the ledger''s oids hold. A restore changes it.';

    update gapfree.targets set relation = null
    where not exists (
      select from pg_class
      where oid = relation
        and (ledger_oid = 'gapfree.targets'::regclass or oid <> last_oid or relname = last_name));
    alter table gapfree.targets
      alter relation type oid,
      drop last_oid,
      drop ledger_oid,
      add last_schema name,
      add home text not null default gapfree.home(),
      add restored boolean not null default false;
    update gapfree.targets set last_schema = nspname, last_name = relname
    from pg_class class join pg_namespace namespace on namespace.oid = relnamespace
    where class.oid = relation;
    comment on table gapfree.targets is
      'A table that was loaded. It is followed through renames. Once it is dropped or the ledger is restored, relation is null until a table is found to hold its rows.';

    create function gapfree.digest(anyelement) returns text language sql stable strict
      set search_path = pg_catalog set timezone = 'UTC' set datestyle = 'ISO'
      set intervalstyle = 'postgres' set extra_float_digits = 1 set bytea_output = 'hex'
      set lc_monetary = 'C'
      as $$ select left(encode(sha256(convert_to($1::text, 'UTF8')), 'hex'), 8) $$;
    comment on function gapfree.digest is 'The same for a value in every session.';
    grant execute on function gapfree.home, gapfree.digest to public;

    create table gapfree.samples (
      load_id uuid primary key references gapfree.loads on delete cascade,
      storage oid[],
      columns json not null,
      digests json not null
    );
    comment on table gapfree.samples is
      'A few rows of a load, as the digests of their values by key, and the files on disk that held the table.';

    alter table gapfree.rejects add reject_id bigint generated always as identity primary key;
    comment on table gapfree.rejects is
      'Bad rows. They commit with the receipt. Their id is for replication: a unique ordinal would let a stalled attempt block others.';
  `);
}
