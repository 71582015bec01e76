import { appendFileSync, cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cliProject } from '../support/cli-project.js';
import { markdownTable } from '../support/manual.js';

const example = new URL('../../examples/star/', import.meta.url);
const page = readFileSync(new URL('../../docs/star.md', import.meta.url), 'utf8');
const blocks = (language) =>
  [...page.matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 'gs'))].map(([, text]) => text);

test('the page shows the specs of the example', () => {
  expect(blocks('yaml').join('\n')).toBe(readFileSync(new URL('star.yaml', example), 'utf8'));
});

test('the example gives the tables on the page, and fills in its late product', async () => {
  const { cwd, db, run } = await cliProject();
  cpSync(example, join(cwd, 'star'), { recursive: true });
  const load = ['load', '--spec', 'star/star.yaml'];
  const tableOf = async (query) => `${await markdownTable(db, query)}\n`;

  const first = await run(load);
  expect(first.code, first.stderr).toBe(0);
  expect(first.stdout).toContain('Lookup product_key: 5 matched, 1 missing, 1 member inferred.');
  const [customers, sales] = blocks('sql');
  expect(page).toContain(await tableOf(customers));
  expect(page).toContain(await tableOf(sales));

  appendFileSync(join(cwd, 'star/products.csv'), blocks('csv')[0]);
  const { loads } = (await run([...load, '--json'])).json;
  expect(loads.map(({ status }) => status)).toEqual(['no-op', 'published', 'published', 'no-op']);
  expect(loads[1].rows).toMatchObject({ inserted: 0, updated: 1, unchanged: 3 });
  expect(await tableOf(sales)).toContain('| 5 | 5 | Turku | 4 | FAN | Ceiling fan | 41.25 |');
});
