// Writes database.sql and answers.json with the code of the first release:
//
//   git worktree add ../release e0e5c9e && (cd ../release && npm ci && npm run build)
//   npx tsx test/release/make-fixture.ts ../release && npx biome format --write test/release
//
// Run it only to add a case. The fixture stands for users' data, so no later commit may write it.
import { execFileSync, spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { cpSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { fixtureFile, stepContext, withPlaceholders } from './fixture.js';

const checkout = resolve(process.argv[2]);
const commit = execFileSync('git', ['-C', checkout, 'rev-parse', 'HEAD'], { encoding: 'utf8' });
if (!commit.startsWith('e0e5c9e')) throw new Error(`${checkout} is not at e0e5c9e.`);

const modules = [
  ...['plan', 'count', 'allocate', 'stage', 'publish', 'clean-up'].map((step) => `steps/${step}`),
  ...['core/parse-spec', 'warehouse/database', 'warehouse/migrate'],
  ...['stack/stack', 'stack/postgres-program', 'test/support/stack-home'],
].map((name) => import(pathToFileURL(join(checkout, `${name}.ts`)).href));
const release = Object.assign({}, ...(await Promise.all(modules)));

const customers = {
  table: 'customers',
  key: 'customer_key',
  mode: 'dimension',
  dimension: {
    naturalKey: 'customer_id',
    history: 'town',
    effectiveAt: { fromFileName: true },
    onAbsent: 'close',
  },
};
const products = {
  table: 'products',
  key: 'product_key',
  mode: 'dimension',
  dimension: { naturalKey: 'sku' },
};
const sales = {
  table: 'sales',
  lookups: [
    {
      column: 'customer_key',
      dimension: 'customers',
      match: { customer_id: 'customer_id' },
      asOf: 'sold_at',
      onMissing: 'unknown',
    },
    { column: 'product_key', dimension: 'products', match: { sku: 'sku' }, onMissing: 'infer' },
  ],
};
const inPieces = { source: 'readings.csv', partitionBytes: 64, parallelism: 1 };

const published = {
  first: { source: 'orders/1.csv', table: 'orders' },
  withRejects: { source: 'orders/2.csv', table: 'orders', maxRejects: 1 },
  latest: { source: 'orders/3.csv', table: 'orders' },
  keyed: { source: { rows: [{ amount: 5 }] }, table: 'payments', idempotencyKey: 'march' },
  keyedFile: { source: 'orders/1.csv', table: 'stock', idempotencyKey: 'april' },
  customers: { ...customers, source: 'customers/2031-0[12]-01.csv' },
  products: { ...products, source: 'products.csv' },
  sales: { ...sales, source: 'sales/1.csv' },
  readings: { source: { rows: [{ reading: 'r0', level: 0 }] }, table: 'readings' },
};

/** Each stops after `until`. `half` stages every other partition. */
const open = [
  ['a half-staged append', 'half', { ...inPieces, table: 'readings' }],
  ['a half-staged new table', 'half', { ...inPieces, table: 'new_readings' }],
  ['a planned append', 'plan', { source: 'orders/1.csv', table: 'planned' }],
  ['a counted append', 'count', { source: 'orders/3.csv', table: 'counted' }],
  [
    'a replace',
    'stage',
    { source: 'orders/2.csv', table: 'stock', mode: 'replace', maxRejects: 1 },
  ],
  ['inline rows', 'allocate', { source: { rows: [{ amount: 7 }] }, table: 'payments' }],
  [
    'a query',
    'allocate',
    { source: { query: 'select item from orders order by 1', connection: 'shop' }, table: 'items' },
  ],
  [
    'files side by side',
    'allocate',
    { source: { sideBySide: ['orders/1.csv', 'more-products.csv'] }, table: 'pairs' },
  ],
  [
    'a transform',
    'allocate',
    { source: 'orders/1.csv', table: 'loud', transform: { name: 'shout' } },
  ],
  ['facts with lookups', 'stage', { ...sales, source: 'sales/2.csv' }],
  ['a dimension with history', 'stage', { ...customers, source: 'customers/2031-03-01.csv' }],
  ['a dimension with inferred members', 'plan', { ...products, source: 'more-products.csv' }],
];

const folder = realpathSync(mkdtempSync(join(tmpdir(), 'gapfree-release-')));
cpSync(fixtureFile('files'), folder, { recursive: true });
const { home, remove } = release.temporaryHome();
try {
  const stack = { home, postgres: true, temporal: false, ports: 'free', log() {} };
  const { databaseUrl } = await release.startStack(stack);
  const db = release.openDatabase(databaseUrl);
  await record(db, databaseUrl).finally(() => db.close());
} finally {
  await remove();
  rmSync(folder, { recursive: true });
}

async function record(db, url) {
  await release.ensureLedger(db);
  const context = { ...stepContext(db, folder), sourceConnections: new Map([['shop', url]]) };
  const answers = { published: {}, commands: [], open: [] };

  for (const [name, spec] of Object.entries(published)) {
    const load = await begin(context, spec, 'stage');
    answers.published[name] = { spec, result: await finish(context, load) };
  }
  for (const [name, until, spec] of open) {
    answers.open.push({ name, until, ...(await begin(context, spec, until)) });
  }
  writeFileSync(fixtureFile('database.sql'), withPlaceholders(await dump(db, url), folder));

  for (const command of [
    'verify orders',
    'verify customers',
    'verify products',
    'verify sales',
    'trace orders 4',
    'trace customers 3',
    'trace products 2',
    'trace payments 1',
    `rejects ${answers.published.withRejects.result.loadId}`,
  ]) {
    const args = [join(checkout, 'dist/cli/main.js'), ...command.split(' '), '--json'];
    const { stdout, status } = spawnSync(process.execPath, args, { env: { DATABASE_URL: url } });
    if (status !== 0) throw new Error(`${command}: ${stdout}`);
    answers.commands.push({ command, json: JSON.parse(stdout) });
  }
  for (const load of answers.open) {
    load.result = await finish(context, load);
    const { table, keyColumn } = load.result;
    const rows = await db.query(`select t::text from ${table} t order by ${keyColumn}`);
    load.rows = rows.map(({ t }) => t);
  }
  writeFileSync(fixtureFile('answers.json'), withPlaceholders(JSON.stringify(answers), folder));
}

async function begin(context, spec, until) {
  const load = { loadId: randomUUID(), connection: 'default' };
  const plan = await release.plan(context, load, release.parseSpec(spec), 0);
  const ref = { ...load, generation: plan.generation };
  const partitions = [...plan.partitions.keys()];
  const calls = [
    ...partitions.map((partition) => ['count', partition]),
    ['allocate'],
    ...[0, 1]
      .flatMap((odd) => partitions.filter((at) => at % 2 === odd))
      .map((at) => ['stage', at]),
  ];
  const { length } = partitions;
  const done = {
    plan: 0,
    count: length,
    allocate: length + 1,
    half: length + 1 + Math.ceil(length / 2),
    stage: calls.length,
  }[until];
  for (const [step, partition] of calls.slice(0, done))
    await release[step](context, ref, partition);
  return { ref, left: calls.slice(done) };
}

async function finish(context, { ref, left }) {
  for (const [step, partition] of left) await release[step](context, ref, partition);
  const { result } = await release.publish(context, ref);
  await release.cleanUp(context, ref);
  return result;
}

/** Without the comments, settings and psql commands that tie a dump to one version. */
async function dump(db, url) {
  const [{ server_version }] = await db.query('show server_version');
  const bin = await release.findPostgres({ major: Number.parseInt(server_version, 10) }, () => {});
  const options = ['--rows-per-insert=100', '--no-owner', '--no-privileges', url];
  const sql = execFileSync(join(bin, 'pg_dump'), options, { encoding: 'utf8' })
    .replace(/^(--|SET |SELECT pg_catalog\.set_config|\\(un)?restrict ).*$/gm, '')
    .replace(/\n{3,}/g, '\n\n');
  return `-- A warehouse as e0e5c9e left it. make-fixture.ts writes this file.\n\n${sql.trim()}\n`;
}
