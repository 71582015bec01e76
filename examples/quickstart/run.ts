// `npm start`: loads two batches into one table on the local stack, and shows their keys.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import pg from 'pg';
import type { LoadResult } from '../../core/result.js';
import { runningStack } from '../../stack/stack.js';

const cli = 'dist/cli/main.js';
const table = 'quickstart_orders';
const home = process.env.GAPFREE_HOME || '.gapfree';

// An example must not write to the user's own warehouse, whatever their shell has set.
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(DATABASE_URL$|PG|TEMPORAL_)/.test(name)),
  ),
  TEMPORAL_CONFIG_FILE: join(home, 'no-temporal.toml'),
};

const first = loadBatch('examples/quickstart/monday.csv');
const second = loadBatch('examples/quickstart/tuesday.csv');
await showRows(first, second);

function loadBatch(file: string): LoadResult {
  const result = load(file, '--table', table);
  if (result.status === 'published') return result;
  console.log('An earlier run loaded this file, so it was skipped. --reload appends it again:');
  return load(file, '--table', table, '--reload');
}

function load(...args: string[]): LoadResult {
  console.log(`\n$ gapfree load ${args.join(' ')}`);
  const { status, stdout } = spawnSync(process.execPath, [cli, 'load', ...args, '--json'], {
    env,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  if (status !== 0) {
    if (stdout) console.error(JSON.parse(stdout).error.message);
    process.exit(status ?? 1);
  }
  const result: LoadResult = JSON.parse(stdout);
  if (result.firstKey) console.log(`${result.rows.inserted} rows, ${keysOf(result)}`);
  return result;
}

async function showRows(first: LoadResult, second: LoadResult): Promise<void> {
  const { databaseUrl, temporalUi } = await runningStack(home);
  const client = new pg.Client({ connectionString: databaseUrl, ssl: false });
  await client.connect();
  const { rows } = await client
    .query<string[]>({
      text: `SELECT sk, order_no, ordered_on::text, article FROM ${table}
             WHERE sk BETWEEN $1 AND $2 ORDER BY sk`,
      values: [first.firstKey, second.lastKey],
      rowMode: 'array',
    })
    .finally(() => client.end());

  console.log(`\nIn ${second.table} now:\n`);
  for (const row of [['sk', 'order_no', 'ordered_on', 'article'], ...rows]) {
    console.log(
      `  ${row
        .map((value) => value.padEnd(12))
        .join('')
        .trimEnd()}`,
    );
  }
  if (Number(second.firstKey) === Number(first.lastKey) + 1) {
    console.log(`\nThe second batch (${keysOf(second)}) follows on from the first, with no gap.`);
  }
  console.log(`
The runs in Temporal:  ${temporalUi}
Your own file:         node ${cli} load FILE --table NAME
Stop the servers:      node ${cli} down`);
}

function keysOf({ firstKey, lastKey }: LoadResult): string {
  return `keys ${firstKey} to ${lastKey}`;
}
