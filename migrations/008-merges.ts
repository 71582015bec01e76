import type { Knex } from 'knex';

export async function up(knex: Knex): Promise<void> {
  await knex.raw(`
    create table gapfree.merges (
      id bigint generated always as identity primary key,
      target_id bigint not null references gapfree.targets,
      natural_key text[] not null,
      latest_by text,
      left_rows boolean not null default false
    );
    create index on gapfree.merges (target_id);
    comment on table gapfree.merges is
      'The columns that a table has been merged by, and whether its latest merge left it any row.';

    create table gapfree.tombstones (
      merge_id bigint not null,
      digest bytea not null,
      deleted_at text not null,
      absent boolean not null,
      primary key (merge_id, digest)
    );
    comment on table gapfree.tombstones is
      'The digest of a natural key that a merge deleted, and the latestBy that a row must pass to return. A foreign key would slow bulk deletes.';

    create table gapfree.deletions (
      load_id uuid not null references gapfree.loads,
      highest bigint not null,
      keys nummultirange not null,
      primary key (load_id, highest)
    );
    comment on table gapfree.deletions is
      'Keys whose rows a merge deleted, in blocks that end at highest. A key leaves when it is given out again.';
  `);
}
