import { parse } from 'csv-parse/sync';
import { expect, onTestFinished, test, vi } from 'vitest';
import { rejectsAsCsv } from '../../cli/rejects/export-csv.js';
import { listAsJson, listAsText } from '../../cli/rejects/list.js';
import { openDatabase } from '../../warehouse/database.js';
import { streamRejects } from '../../warehouse/ledger/rejects.js';
import { Session } from '../../warehouse/session.js';
import { useSteps } from '../support/steps.js';

const transforms = {
  often: {
    columns: { n: 'integer' },
    row(row, { reject }) {
      for (let n = 0; n < 600; n++) reject(row, `No. ${n}`);
      return null;
    },
  },
};
const loader = useSteps({ transforms });

function ledger() {
  const db = openDatabase(loader.db.url);
  onTestFinished(() => db.close());
  return db;
}

async function all(items) {
  const found = [];
  for await (const item of items) found.push(item);
  return found;
}

test('a large reject is listed and exported whole, in small parts, and previewed in short', async () => {
  await loader.db.query('create table t (sk int, memo text, a text, b text, qty int)');
  const memo = '"\\\té😀\n'.repeat(300_000);
  const raw = `"${memo.replaceAll('"', '""')}",,"",x`;
  const wide = `${'1,'.repeat(2000)}end`;
  const source = loader.write('a.csv', `memo,a,b,qty\n${'ok,,,1\n'.repeat(9)}${raw}\n${wide}\n`);
  const spec = { source, table: 't', maxRejects: 2 };
  const { preview } = await loader.load({ ...spec, dryRun: true });
  expect(preview.rejects[0].raw).toBe(`${raw.slice(0, 200)}…`);

  const { loadId } = await loader.load(spec);
  const db = ledger();
  const records = (whole, limit) => streamRejects(db, loadId, { whole, limit });
  const [large] = await all(records(true));
  expect(large.fields.slice(1)).toEqual([null, '', 'x']);
  expect((await all(records(false)))[0].raw.length).toBeLessThan(2000);

  const json = await all(listAsJson({ loadId, total: 2, records: records(true) }));
  const csv = await all(rejectsAsCsv(records));
  expect(Math.max(...[...json, ...csv].map((part) => part.length))).toBeLessThan(300_000);
  const written = (parts) => Buffer.concat(parts.map((part) => Buffer.from(part))).toString();
  const listed = JSON.parse(written(json));
  expect([listed.rejects[0].raw === raw, listed.rejects[1].raw]).toEqual([true, wide]);
  const [, first, second] = parse(written(csv), { bom: true, relax_column_count: true });
  expect([first[4] === memo, second[4]]).toEqual([true, wide]);
  const text = await all(listAsText({ loadId, total: 2, records: records(false, 1) }));
  expect(text.join('')).toMatch(/^.*line 11.*\n {2}.{200,600}\n… and 1 more.\n$/);
});

test('all the rejects of one record are listed, across pages', async () => {
  const source = loader.write('a.csv', 'n\n1\n2\n');
  const spec = { source, table: 't', transform: { name: 'often' }, maxRejects: 1200 };
  const { loadId } = await loader.load(spec);
  const found = await all(streamRejects(ledger(), loadId, { whole: true }));
  expect(found).toHaveLength(1200);
  expect(new Set(found.map(({ line, reason }) => `${line} ${reason}`)).size).toBe(1200);
});

test('the misses of all lookups take one reading of a partition, and small statements', async () => {
  await loader.db.query(`create table d (sk int primary key, code text unique);
    insert into d values (1, 'A')`);
  const rows = `X,A,${'m'.repeat(500)}\nA,Y,\n`.repeat(2600);
  const lookups = ['one', 'two'].map((from) => ({
    column: `${from}_sk`,
    dimension: 'd',
    match: { code: from },
    onMissing: 'reject',
  }));
  const source = loader.write('f.csv', `one,two,memo\n${rows}A,A,\n`);
  const run = vi.spyOn(Session.prototype, 'run');
  onTestFinished(() => run.mockRestore());
  const { loadId, ...result } = await loader.load({
    source,
    table: 'f',
    lookups,
    maxRejects: 5200,
  });
  expect(result).toMatchObject({ partitions: 1, rows: { inserted: 1, rejected: 5200 } });

  const sqlOf = ([sql]) => String(sql);
  const inPublish = run.mock.calls.slice(
    run.mock.calls.findIndex((call) => sqlOf(call).includes('insert into gapfree.receipts')),
  );
  expect(inPublish.filter((call) => sqlOf(call).includes('pieces, tally'))).toHaveLength(1);
  const sizes = inPublish.flatMap(([, values = []]) => values.map((value) => value?.length ?? 0));
  expect(Math.max(...sizes)).toBeLessThan(1024 * 1024);
  const found = await all(streamRejects(ledger(), loadId, { whole: true }));
  expect(found.map(({ line, column }) => `${line} ${column}`)).toEqual(
    Array.from({ length: 5200 }, (_, at) => `${at + 2} ${at % 2 ? 'two' : 'one'}`),
  );
});
