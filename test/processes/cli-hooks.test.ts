import { cp, mkdir, readFile, writeFile } from 'node:fs/promises';
import { delimiter, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { cliProject } from '../support/cli-project.js';
import { resultOf } from '../support/outcome.js';
import { answering, useWebServer } from '../support/web-server.js';
import { deployment, freeAddress } from './operating/deployment.js';

const web = useWebServer();

/** The example in a project of its own. `dbt` is a stand-in, which notes how it was called. */
async function example() {
  const project = await cliProject();
  const bin = join(project.cwd, 'bin');
  await cp('examples/hooks', project.cwd, { recursive: true });
  await mkdir(bin);
  const dbt = '#!/bin/sh\necho "$@" >> calls\necho "$DBT_SAYS"\ntest -z "$DBT_SAYS"\n';
  await writeFile(join(bin, 'dbt'), dbt, { mode: 0o755 });

  const posts = [];
  const chat = web.route('/s3cret', async (request, response) => {
    posts.push(JSON.parse(await text(request)));
    response.end('ok');
  });
  const settings = { GAPFREE_WEBHOOK_CHAT: chat, PATH: bin + delimiter + process.env.PATH };
  const args = ['load', '--spec', 'sales.yaml', '--hooks', 'hooks.mjs', '--json'];
  return {
    ...project,
    posts,
    load: (env = {}, flags = []) => project.run([...args, ...flags], { ...settings, ...env }),
    write: (name, content) => writeFile(join(project.cwd, name), content),
    dbtCalls: () => readFile(join(project.cwd, 'dbt/calls'), 'utf8'),
    totals: async () =>
      (await project.db.query('select shop, amount::int from sales_by_shop order by shop')).rows,
  };
}

test('the example refreshes a view, hands over to dbt and posts to a chat', async () => {
  const { load, write, posts, totals, dbtCalls } = await example();
  expect(await load()).toMatchObject({ code: 0, json: { warnings: [] } });
  expect(await totals()).toEqual([
    { shop: 'Bergen', amount: 45 },
    { shop: 'Oslo', amount: 150 },
  ]);
  expect(await dbtCalls()).toBe('--quiet build --no-use-colors --profiles-dir .\n');

  await write('more.csv', 'shop,amount\nBergen,5\n');
  const { code, json, stderr } = await load({ DBT_SAYS: 'A test failed.' }, ['more.csv']);
  expect([code, json.status]).toEqual([0, 'published']);
  expect(stderr).toContain('The hook "dbt" failed: A test failed.');
  expect(await totals()).toContainEqual({ shop: 'Bergen', amount: 50 });
  expect(posts.map((post) => post.text)).toEqual([
    'Published to `public.sales`: 3 rows added.',
    'Published to `public.sales`: 1 row added. 1 warning.',
  ]);
});

test('the command calls onFailure once, with or without a workflow', async () => {
  const { load, write, posts, deadAddress } = await example();
  const runs = [
    await load({}, ['none.csv']),
    await load({ DATABASE_URL: `postgres://${deadAddress}/none` }),
  ];
  await write('sales.yaml', '{source: sales.csv, tabel: sales, onFailure: chat}');
  runs.push(await load());
  await load({}, ['--dry-run']);

  const errors = runs.map(({ json }) => json.error);
  expect(errors.map(({ code }) => code)).toEqual([
    'NO_FILES',
    'DATABASE_UNAVAILABLE',
    'INVALID_SPEC',
  ]);
  expect(posts.map(({ error }) => error)).toEqual(errors);
});

test("the command gives its flags to a pipeline, and shows its hooks' warnings", async () => {
  const { load, write, posts } = await example();
  await write(
    'sales.yaml',
    'loads: [{source: sales.csv, table: sales}, {source: trees.csv, table: trees}]',
  );
  const flags = ['--after', 'dbt', '--after', 'chat'];
  const { code, stderr } = await load({ DBT_SAYS: 'A test failed.' }, flags);
  expect(code).toBe(0);
  expect(stderr).toContain('Warning: The hook "dbt" failed');
  expect(posts).toMatchObject([{ publishedTables: ['public.sales', 'public.trees'] }]);
});

test('a worker logs and counts a hook that it gives up, without its URL', async () => {
  const { start, runWorker } = await deployment();
  const prometheus = await freeAddress();
  const worker = await runWorker(['--hooks', join(process.cwd(), 'examples/hooks/hooks.mjs')], {
    GAPFREE_WEBHOOK_CHAT: web.route('/s3cret', answering(410)),
    GAPFREE_METRICS_ADDRESS: prometheus,
  });
  const spec = { source: { rows: [{ tree: 'ash' }] }, table: 'trees', after: ['refresh', 'chat'] };
  expect((await resultOf(await start(spec))).warnings).toEqual([
    'The hook "refresh" failed: relation "sales" does not exist',
    'The hook "chat" failed: Its server answered 410 Gone.',
  ]);

  const page = await (await fetch(`http://${prometheus}/metrics`)).text();
  expect(page).toMatch(/^gapfree_hook_failures_total\{.*event="after".*\} 2$/m);
  const { stderr } = await worker.stop();
  expect(stderr).toMatch(/ERROR Hook given up.* hook="chat"/);
  expect(stderr).not.toContain('s3cret');
});

test('another worker repeats the call that one died in', async () => {
  const { start, runWorker } = await deployment();
  const die = () => first.child.kill('SIGKILL');
  const settings = { GAPFREE_WEBHOOK_CHAT: web.route('/s3cret', die, answering(200)) };
  const first = await runWorker([], settings);
  const spec = { source: { rows: [{ tree: 'ash' }] }, table: 'trees', after: 'chat' };
  const handle = await start(spec);
  await first.ended;
  await runWorker([], settings);

  const { loadId, warnings } = await resultOf(handle);
  expect(warnings).toEqual([]);
  const ids = web.requests.map((request) => request['idempotency-key']);
  expect(ids).toEqual([`${loadId}/after/chat`, `${loadId}/after/chat`]);
});
