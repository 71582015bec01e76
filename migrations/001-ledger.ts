import type { Knex } from 'knex';

// Documents are json, not jsonb: they hold users' text, and jsonb refuses \u0000.
export async function up(knex: Knex): Promise<void> {
  await knex.raw(`
    create table gapfree.targets (
      id bigint generated always as identity primary key,
      relation regclass,
      publications bigint not null,
      last_oid oid not null,
      last_name name not null,
      ledger_oid oid not null,
      dimension json,
      has_unknown boolean not null default false
    );
    create index on gapfree.targets (relation);
    comment on table gapfree.targets is
      'A table that was loaded. It is followed through renames; once dropped, it is forgotten.';

    create table gapfree.loads (
      id uuid primary key,
      state text not null check (state in ('open', 'published', 'abandoned')),
      generation integer not null default 0,
      table_name text,
      namespace text not null,
      workflow_id text not null,
      run_id text not null,
      task_queue text not null,
      idempotency_key text,
      spec_digest text,
      plan json,
      allocation json,
      result json,
      error json,
      target_id bigint references gapfree.targets,
      publication bigint,
      kind text,
      parent_id uuid references gapfree.loads,
      key_column text,
      key_start bigint,
      sparse boolean not null default false,
      highest_key_before bigint,
      first_key bigint,
      rows_added bigint,
      started_at timestamptz not null default now(),
      planned_at timestamptz not null default now(),
      finished_at timestamptz,
      undone_at timestamptz,
      pruned boolean not null default false,
      unique (target_id, publication)
    );
    create index on gapfree.loads (started_at);
    create index on gapfree.loads (workflow_id);
    create index on gapfree.loads (finished_at) where not pruned;
    create index loads_open_idx on gapfree.loads (started_at) where state = 'open';
    create unique index on gapfree.loads (idempotency_key, table_name)
      where idempotency_key is not null and state <> 'abandoned';
    comment on table gapfree.loads is
      'One row per load. Its lock decides between publishing and abandoning.';

    create table gapfree.partitions (
      load_id uuid not null references gapfree.loads on delete cascade,
      generation integer not null,
      partition integer not null,
      pieces json not null,
      tally json,
      counted_at timestamptz,
      first_ordinal bigint,
      primary key (load_id, generation, partition)
    );
    comment on table gapfree.partitions is
      'The input of one count and one stage. An ordinal is a record''s place in its load, from 0.';

    create table gapfree.receipts (
      load_id uuid not null references gapfree.loads on delete cascade,
      generation integer not null,
      partition integer not null,
      staging_table text not null,
      first_key bigint not null,
      rows bigint not null,
      rejected bigint not null,
      added bigint not null default 0,
      dropped bigint not null default 0,
      staged_at timestamptz not null default now(),
      primary key (load_id, generation, partition)
    );
    comment on table gapfree.receipts is
      'Commits with a partition''s staged rows. Of all attempts, only one can insert it.';

    create table gapfree.rejects (
      load_id uuid not null references gapfree.loads on delete cascade,
      generation integer not null,
      partition integer not null,
      ordinal bigint not null,
      record json not null
    );
    create index on gapfree.rejects (load_id, generation, ordinal);
    comment on table gapfree.rejects is
      'Bad rows. They commit with the receipt. A unique index would let a stalled attempt block others.';

    create table gapfree.files (
      load_id uuid not null references gapfree.loads on delete cascade,
      position integer not null,
      path text not null,
      size bigint not null,
      version text not null,
      digest text not null,
      first_ordinal bigint not null,
      records bigint not null,
      forgotten_in bigint,
      snapshot_at text,
      primary key (load_id, position)
    );
    create index on gapfree.files using hash (path);
    create index on gapfree.files (digest);
    comment on table gapfree.files is
      'The files of a load. Once it is published, they are its table''s file memory, until the publication forgotten_in.';

    create table gapfree.lookups (
      dimension_id bigint not null references gapfree.targets,
      fact_id bigint not null references gapfree.targets,
      column_name text not null,
      primary key (dimension_id, fact_id, column_name)
    );
    comment on table gapfree.lookups is 'A column of a table that has received keys of a dimension.';

    create table gapfree.inferred (
      target_id bigint not null references gapfree.targets,
      key bigint not null,
      primary key (target_id, key)
    );
    comment on table gapfree.inferred is 'Members that a lookup added, until a load fills them in.';

    create table gapfree.key_ranges (
      load_id uuid not null references gapfree.loads,
      first_key bigint not null,
      last_key bigint not null,
      live_until bigint not null,
      first_ordinal bigint not null,
      ordinals bigint[],
      removed nummultirange not null default '{}',
      primary key (load_id, first_key)
    );
    alter table gapfree.key_ranges alter ordinals set storage external;
    comment on table gapfree.key_ranges is
      'Consecutive keys given to consecutive records, or to those in ordinals. Keys above live_until are retired. A correction deleted the rows in removed.';
  `);
}
