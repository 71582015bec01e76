/**
 * Brings the view `profit`, in the schema of the loaded tables, up to date.
 * @type {import('gapfree/worker').Hook}
 */
export const refresh = async ({ publishedTables }, { query }) => {
  if (!publishedTables?.length) return;
  await query(`select set_config('search_path', quote_ident((parse_ident($1))[1]), false)`, [
    publishedTables[0],
  ]);
  await query(`
    create materialized view if not exists profit as
      select to_char(day, 'YYYY-MM') as month, sum(amount) as profit
      from (select sold_at::date, amount from sales
            union all select booked_on, -amount from costs) as entries (day, amount)
      group by month;
    create unique index if not exists profit_month on profit (month)`);
  await query('refresh materialized view concurrently profit');
};
