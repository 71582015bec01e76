import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const dbtProject = fileURLToPath(new URL('dbt', import.meta.url));

/**
 * Brings the view `sales_by_shop` up to date. Its readers go on meanwhile.
 * @type {import('gapfree/worker').Hook}
 */
export const refresh = async (_event, { query }) => {
  await query(`
    create materialized view if not exists sales_by_shop as
      select shop, sum(amount) as amount from sales group by shop;
    create unique index if not exists sales_by_shop_key on sales_by_shop (shop)`);
  await query('refresh materialized view concurrently sales_by_shop');
};

/**
 * Builds the dbt project, unless there was nothing new to load.
 * @type {import('gapfree/worker').Hook}
 */
export const dbt = async ({ publishedTables }, { signal }) => {
  if (!publishedTables?.length) return;
  const args = ['--quiet', 'build', '--no-use-colors', '--profiles-dir', '.'];
  await promisify(execFile)('dbt', args, { cwd: dbtProject, signal }).catch((error) => {
    // Exit code 1 is a model or test that failed, and would fail again.
    const nonRetryable = error.code === 1 || error.code === 'ENOENT';
    throw Object.assign(new Error(error.stdout || error.message), { nonRetryable });
  });
};
