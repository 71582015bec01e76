import type { Knex } from 'knex';

export async function up(knex: Knex): Promise<void> {
  await knex.raw(`
    alter table gapfree.rejects add column content bytea;
    -- It is read in slices, each of which would otherwise be unpacked from the start.
    alter table gapfree.rejects alter content set storage external;
    comment on column gapfree.rejects.content is
      'Of a row too large for its record: the raw text and each field, as UTF-8, with the byte FF between them and FE for null.';

    create function gapfree.storable(spelling text) returns text language plpgsql stable strict as $$
    begin
      if not starts_with(spelling, 'utf8:') then return spelling; end if;
      begin
        return convert_from(decode(substr(spelling, 6), 'hex'), 'UTF8');
      exception when untranslatable_character then
        return spelling;
      end;
    end $$;
    grant execute on function gapfree.storable to public;
    comment on function gapfree.storable is
      'The text that utf8:HEX spells, or that spelling if the database''s encoding cannot hold the text.';
  `);
}
