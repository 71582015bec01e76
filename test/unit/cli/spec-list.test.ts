import { expect, test } from 'vitest';
import { resolveList } from '../../../cli/load/resolve-list.js';
import { resultText } from '../../../cli/output/format.js';
import { resultDetails } from '../../../workflows/details.js';

const files = { source: 'a.csv', table: 'a' };
const rows = { source: { rows: [{ n: 1 }] }, table: 'b' };

test('flags reach every spec that they fit', () => {
  const flags = { dryRun: true, delimiter: ';', reload: true };
  expect(resolveList([files, rows], '/specs', [], flags).map(({ spec }) => spec)).toEqual([
    { source: { files: 'a.csv', delimiter: ';' }, table: 'a', dryRun: true, reload: true },
    { ...rows, dryRun: true },
  ]);
});

test.each([{ query: 'table a' }, { table: 'a' }])(
  '--reload leaves the cursor of %j alone',
  (from) => {
    const spec = { source: { connection: 'shop', cursor: 'id', ...from }, table: 'a' };
    const [resolved] = resolveList([spec], '/specs', [], { delimiter: ';', reload: true });
    expect(resolved.spec).toEqual(spec);
  },
);

test.each([
  [[], [], {}, 'The list of specs is empty'],
  [[files, { source: 'b.csv' }], [], {}, /Spec 2 of 2: .*table.*None of the list was run/s],
  [[files, [files]], [], {}, 'Spec 2 of 2'],
  [[files, files], [], { idempotencyKey: 'k' }, 'Spec 2 of 2: An earlier spec has this table'],
  [[files], ['b.csv'], {}, 'A source on the command line cannot apply'],
  [[files], [], { table: 'b' }, '--table cannot apply'],
])('%j with %j and %j is refused', (list, sources, flags, message) => {
  expect(() => resolveList(list, '/specs', sources, flags)).toThrow(message);
});

test('the terminal and the Temporal UI report members and lookups', () => {
  const result = {
    loadId: 'load',
    status: 'published',
    table: 'public.shops',
    keyColumn: 'sk',
    firstKey: '8',
    lastKey: '13',
    rows: { read: 1010, inserted: 6, updated: 4, unchanged: 1000, rejected: 0 },
    files: { loaded: 1, skipped: 0 },
    warnings: [],
    dimension: { new: 1, returned: 2, changed: 7, closed: 5, rowsAdded: 6 },
    lookups: [{ column: 'town', matched: 1007, missing: 3, inferred: 1 }],
  };
  const sentences = [
    'Rows: 4 updated, 1,000 unchanged.',
    'Members: 1 new, 2 returned, 7 changed, 5 closed.',
    'Lookup town: 1,007 matched, 3 missing, 1 member inferred.',
  ];
  expect(resultText(result)).toContain(sentences.join('\n'));
  expect(resultDetails(result)).toContain(sentences.join(' '));
});
