import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { cliProject } from '../support/cli-project.js';
import { createDatabase } from '../support/database.js';

test('a cursor is given by flags, shown and reset', async () => {
  const [{ cwd, run }, shop] = [await cliProject(), await createDatabase()];
  onTestFinished(shop.drop);
  await shop.query('create table orders as select generate_series(1, 5) as id');
  await writeFile(join(cwd, 'o.yaml'), '{source: {connection: shop, table: orders}, table: t}');
  const gapfree = (line) => run(line.split(' '), { GAPFREE_SOURCE_CONNECTION_SHOP: shop.url });
  const load = 'load --spec o.yaml --cursor id --cursor-start 2 --look-back 2';

  expect((await gapfree(load)).stdout).toMatch(/Loaded 4 rows.*Cursor: from 2 to 5\./s);
  expect((await gapfree('cursor show t')).stdout).toMatch(/default +shop +id +5 .* load \w{8}/);
  expect((await gapfree('cursor reset t --to 4 --json')).json).toMatchObject({
    from: '5',
    to: '4',
  });
  expect((await gapfree(`${load} --json`)).json).toMatchObject({
    rows: { inserted: 2 },
    cursor: { from: '4', to: '5' },
  });
});
