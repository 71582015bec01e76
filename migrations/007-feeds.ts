import type { Knex } from 'knex';

export async function up(knex: Knex): Promise<void> {
  await knex.raw(`
    create table gapfree.feeds (
      target_id bigint not null references gapfree.targets,
      publication bigint not null,
      load_id uuid not null references gapfree.loads on delete cascade,
      relation oid not null,
      home text not null default gapfree.home(),
      numbers smallint[] not null,
      feed json not null,
      primary key (target_id, publication)
    );
    create index on gapfree.feeds (load_id);
    comment on table gapfree.feeds is
      'How a table is fed, after each load that changed this. The latest whose load is not undone holds.';
    comment on column gapfree.feeds.numbers is
      'The attnum of each column of the feed, which follows it through renames while relation and home hold.';
  `);
}
