import type { Knex } from 'knex';

export async function up(knex: Knex): Promise<void> {
  await knex.raw(`
    alter table gapfree.files add unpacked_digest text, add loaded_as text;
    create index on gapfree.files (unpacked_digest) where unpacked_digest is not null;
    create index files_second_idx on gapfree.files (left(split_part(version, ':', 1), -9));
    comment on column gapfree.files.unpacked_digest is
      'Of what a compressed file holds. Null for a plain file, and in loads of the first release.';
    comment on column gapfree.files.loaded_as is 'The path at the time of the load, if it has moved since.';
  `);
}
