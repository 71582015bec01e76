import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { to as copyTo } from 'pg-copy-streams';
import { expect, test } from 'vitest';
import { connect } from '../support/database.js';
import { useMariaDb } from '../support/mariadb.js';
import { useSteps } from '../support/steps.js';

const bench = useSteps();
const mariaDb = useMariaDb();

const memos = [
  ...['plain', null, '', ' padded ', 'NULL', '\\N', '\\.', 'C:\\tmp\\new\\', 'up\ndown', 'a\r\nb'],
  ...['ends\r', '\ttab\t', '"quoted"', '"open', "it's", 'a,b;c|d~|~e', '\b\f\v\x1a\x01', 'é木🌲'],
];
const rows = memos.map((memo, at) => [at + 1, memo, memos.at(-1 - at)]);

async function expectLoads(dump, options) {
  const source = { files: bench.write('dump.txt', dump), nulls: [], ...options };
  const result = await bench.load({ source, table: 'loaded' });
  expect(result.warnings).toEqual([]);
  const names = Object.keys(await bench.db.types('loaded')).slice(-3);
  const select = `select ${names[0]}::int, ${names[1]}, ${names[2]} from loaded order by 1`;
  expect(await bench.db.rows(select)).toEqual(rows);
}

test.each(['', "(delimiter ',')", '(header)'])('COPY TO %s', async (how) => {
  const client = await connect(bench.db.url);
  try {
    await client.query('create temp table memos (n int, a text, b text)');
    for (const row of rows) await client.query('insert into memos values ($1, $2, $3)', row);
    const dump = await buffer(client.query(copyTo(`copy memos to stdout ${how}`)));
    await expectLoads(dump, { dialect: 'postgres' });
  } finally {
    await client.end();
  }
});

test.each([
  ['', {}],
  [`fields terminated by ',' optionally enclosed by '"'`, {}],
  [`fields enclosed by '"' lines terminated by '\\r\\n'`, {}],
  [`fields terminated by '~|~'`, { delimiter: '~|~' }],
])(
  'INTO OUTFILE %s',
  async (how, options) => {
    const { folder, query } = await mariaDb();
    const path = join(folder, `${how.length}.txt`);
    await query('create or replace table memos (n int, a text, b text)');
    await query('insert into memos values ?', [rows]);
    await query(`select * into outfile ? character set utf8mb4 ${how} from memos`, [path]);
    await expectLoads(readFileSync(path), { dialect: 'mysql', ...options });
  },
  180_000,
);
