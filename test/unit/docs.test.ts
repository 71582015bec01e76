import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { errorKinds } from '../../core/errors.js';
import { specSchema } from '../../core/spec.js';

const pages = ['README.md', ...readdirSync('docs').map((name) => `docs/${name}`)].filter((page) =>
  page.endsWith('.md'),
);
const read = (page) => readFileSync(page, 'utf8');

test('the errors page lists exactly the codes that exist', () => {
  const listed = [...read('docs/errors.md').matchAll(/^\| `([A-Z_]+)` +\|/gm)].map(
    ([, code]) => code,
  );
  expect(listed.sort()).toEqual(Object.keys(errorKinds).sort());
});

test('the spec page lists every field', () => {
  const page = read('docs/spec.md');
  expect(Object.keys(specSchema.shape).filter((name) => !page.includes(`| \`${name}\``))).toEqual(
    [],
  );
});

test('every link between pages leads somewhere, and the README lists every page', () => {
  for (const page of pages) {
    for (const [, target] of read(page).matchAll(/\]\((?!https?:|#)([^)#]+)/g)) {
      expect(existsSync(join(dirname(page), target)), `${page} links to ${target}`).toBe(true);
    }
  }
  expect(pages.slice(1).filter((page) => !read('README.md').includes(`(${page})`))).toEqual([]);
});
