import type { Knex } from 'knex';

export async function up(knex: Knex): Promise<void> {
  await knex.raw(`
    alter table gapfree.loads add column key_from_date text;
    comment on column gapfree.loads.key_from_date is
      'The column whose dates gave the load its keys, as YYYYMMDD.';
  `);
}
