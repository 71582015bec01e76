import type { Knex } from 'knex';

export async function up(knex: Knex): Promise<void> {
  await knex.raw(`
    create table gapfree.cursors (
      revision bigint generated always as identity primary key,
      target_id bigint not null references gapfree.targets,
      name text not null,
      load_id uuid,
      state json not null,
      digest_set uuid,
      digests_from numeric,
      pruned boolean not null default false,
      moved_at timestamptz not null default clock_timestamp()
    );
    create index on gapfree.cursors (target_id, name, revision);
    create index cursors_unpruned_idx on gapfree.cursors (target_id, name, moved_at) where not pruned;
    comment on table gapfree.cursors is
      'Where a cursor stood after a load, or after a reset, which has no load. The latest revision holds. A pruned one has lost its digests.';

    create table gapfree.cursor_digests (
      digest_set uuid not null,
      point numeric not null,
      digest bytea not null,
      revision bigint not null,
      copies bigint not null,
      primary key (digest_set, point, digest, revision)
    );
    comment on table gapfree.cursor_digests is
      'Rows that an append has loaded and will read again. point is the cursor''s value in millionths, and infinite for NULL.';
  `);
}
