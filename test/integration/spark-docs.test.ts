import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { useSteps } from '../support/steps.js';

const page = readFileSync('docs/spark.md', 'utf8');
const files = new Map(
  [...page.matchAll(/```\w+ (\S+)\n(.*?)```/gs)].map(([, name, text]) => [name, text]),
);
const transforms = await import(
  `data:text/javascript,${encodeURIComponent(files.get('transforms.mjs'))}`
);
const loader = useSteps({ transforms });

const recipes = [...page.matchAll(/```yaml\n(.*?)```\n\n((?:\|[^\n]*\n)+)/gs)].map(
  ([, spec, table]) => {
    const [columns, , ...rows] = table
      .trim()
      .split('\n')
      .map((line) => line.slice(2, -2).split(' | '));
    return { spec: parse(spec), columns, rows };
  },
);

test('every spec on the page has its table', () => {
  expect(recipes).toHaveLength(page.split('```yaml').length - 1);
});

test.each(recipes)(
  'the recipe for $spec.table makes its table',
  async ({ spec, columns, rows }) => {
    for (const [name, text] of files) loader.write(name, text);
    await loader.load(spec);
    expect(await loader.db.rows(`select ${columns} from ${spec.table} order by sk`)).toEqual(rows);
  },
);
