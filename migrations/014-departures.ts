import type { Knex } from 'knex';

export async function up(knex: Knex): Promise<void> {
  await knex.raw(`
    create table gapfree.departures (
      load_id uuid not null references gapfree.loads on delete cascade,
      position integer not null,
      path text not null,
      size bigint not null,
      version text not null,
      digest text,
      wanted text not null,
      destination text,
      primary key (load_id, position)
    );
    create index on gapfree.departures using hash (path);
    comment on table gapfree.departures is
      'Files that archiveTo has yet to move, once their load is published. destination is recorded before a move begins.';

    create table gapfree.crews (
      load_id uuid primary key references gapfree.loads on delete cascade,
      crew uuid not null,
      loads integer not null,
      sighting json not null
    );
    create index on gapfree.crews (crew);
    comment on table gapfree.crews is
      'The loads of a pipeline that has yet to archive, each with its sources and the files that it saw in them.';

    alter table gapfree.loads add column files_to_archive integer;

    create index files_members_idx on gapfree.files using spgist (path)
      where path like '%!/%' or path like 'utf8:%';
  `);
}
