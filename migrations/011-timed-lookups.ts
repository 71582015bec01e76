import type { Knex } from 'knex';

export async function up(knex: Knex): Promise<void> {
  await knex.raw(`
    alter table gapfree.loads add timed_lookups json;
    create index loads_timed_lookups_idx on gapfree.loads (target_id, publication)
      where timed_lookups is not null;
    comment on column gapfree.loads.timed_lookups is
      'Its lookups by asOf, and the columns that keep their times and values. Null if it made no lookup, and in loads of the first release.';
  `);
}
