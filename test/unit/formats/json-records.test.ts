import { expect, test } from 'vitest';
import { cutFile } from '../../../formats/registry.js';
import { memoryFile, read } from './support.js';

const list = '[{"a":1},{"a":2}]';
const valuesOf = ({ rows }) => rows.map(({ values }) => values[0]).join();

test.each([
  [`{"n":-1.5e3,"x":[{"data":[{"a":9}]},[],{}],"s":"]}\\"","data":${list},"z":null}`, 'data'],
  [JSON.stringify({ items: [7], data: { items: JSON.parse(list) } }, null, 2), 'data.items'],
  ['{"data":[{"a":1}]}\n{"data":[]}\n{"data":[{"a":2}]}\n', '.data[]'],
  ['[{"p":[{"d":[{"a":1}]}]},{"p":[{"d":[{"a":2}]}]}]', '$.p[*].d'],
  [`\ufeff{"odata.v\\u0061lue":${list}}`, 'odata.value'],
])('%s has its records at %s, however the bytes arrive', async (text, records) => {
  for (const pad of [0, 5000]) {
    const file = memoryFile(text.replace('{', `{"pad":"${'x'.repeat(pad)}",`), 1);
    expect(await cutFile(file, { records }, 5)).toHaveLength(1);
    const result = await read(file, undefined, { records });
    expect([valuesOf(result), result.warnings]).toEqual(['1,2', []]);
  }
});

test.each([
  [`{"data":{"items":${list}}}`, /no list at "data".*"data.items"/s],
  [`{"data":${list}}\n{"error":"slow down"}`, /no list at "data"/],
  ['{"data":null}', /no list/],
  [`{"data":${list},"next":`, /cut off/],
  [`{"data":${list} "next":1}`, /a comma or }/],
])('%s is refused', async (text, message) => {
  await expect(read(memoryFile(text), undefined, { records: 'data' })).rejects.toThrow(message);
});

test.each([`{"links":[{},{},{}],"features":${list}}`, `{"ok":true,"hits":{"hits":${list}}}`])(
  'the advice for %s loads it',
  async (text) => {
    const file = memoryFile(text);
    const { message } = await read(file).catch((error) => error);
    const { warnings } = await read(file, undefined, { format: 'json' });
    for (const advice of [message, warnings[0]]) {
      const [, records] = /\(--records\) to "(.*?)"/.exec(advice);
      expect(valuesOf(await read(file, undefined, { records }))).toBe('1,2');
    }
  },
);

test('a document that is too long for one record loads with the advice', async () => {
  const text = `{"data":[${Array(33).fill(`{"a":"${'x'.repeat(2 ** 20)}"}`)}]}`;
  const file = memoryFile(text, text.length);
  await expect(read(file)).rejects.toThrow('`records`');
  expect((await read(file, undefined, { records: 'data' })).rows).toHaveLength(33);
});
