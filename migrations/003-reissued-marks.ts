import type { Knex } from 'knex';

// A key that went to another row must not be marked as inferred: that row's next change would overwrite it.
export async function up(knex: Knex): Promise<void> {
  await knex.raw(`
    with held as materialized (
      select target_id, range_agg(numrange(range.first_key, greatest(range.first_key, live_until::numeric + 1))) as keys
      from gapfree.loads load join gapfree.key_ranges range on load_id = load.id
      where kind = 'inferred' group by target_id)
    delete from gapfree.inferred marked using held
    where marked.target_id = held.target_id and not keys @> marked.key::numeric
  `);
}
