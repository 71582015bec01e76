import type { Knex } from 'knex';

export async function up(knex: Knex): Promise<void> {
  await knex.raw(`
    create table gapfree.dimension_times (
      target_id bigint primary key references gapfree.targets,
      latest timestamptz not null,
      lowest_key bigint,
      highest_key bigint,
      splices boolean not null,
      snapshot_at timestamptz,
      snapshot_key bigint
    );
    comment on table gapfree.dimension_times is
      'A dimension whose loads have had times, and the latest of them. Its latest whole snapshot speaks for every key up to snapshot_key.';

    create table gapfree.member_sightings (
      id bigint generated always as identity primary key,
      target_id bigint not null references gapfree.targets,
      block bigint not null,
      latest timestamptz not null,
      keys bigint[] not null,
      times timestamptz[] not null,
      details jsonb[] not null
    );
    create index on gapfree.member_sightings (target_id, block, latest);
    comment on table gapfree.member_sightings is
      'Times at which members were seen and no version began, for a block of keys: all since the table first spliced, else the latest.';

    create table gapfree.member_deletions (
      id bigint generated always as identity primary key,
      target_id bigint not null references gapfree.targets,
      deleted_at timestamptz not null,
      member jsonb not null
    );
    create index on gapfree.member_deletions (target_id, deleted_at);
    create index on gapfree.member_deletions using hash (member);
    comment on table gapfree.member_deletions is
      'Deletions at which no version ends, by natural key, since the member may have no row yet.';

    create table gapfree.member_fills (
      target_id bigint not null references gapfree.targets,
      key bigint not null,
      first_seen_at timestamptz not null,
      primary key (target_id, key)
    );
    comment on table gapfree.member_fills is
      'The time of the earliest row of a member that was inferred. Its first version begins long before.';
  `);
}
