import { expect, test } from 'vitest';
import { parseDelimiter } from '../../../cli/load/read-flags.js';
import { readOptionsSchema } from '../../../core/read-options.js';
import { cutAt, memoryFile, read, readInPieces } from './support.js';

/** The rows, having checked that no chunk or partition boundary changes them. */
async function valuesOf(text, options) {
  const file = memoryFile(text);
  const whole = await read(file, undefined, readOptionsSchema.parse(options));
  for (let byte = 1; byte < file.size; byte++) {
    expect(await read(memoryFile(text, byte), undefined, options)).toEqual(whole);
    expect((await readInPieces(file, cutAt(file, byte), options)).rows).toEqual(whole.rows);
  }
  expect((await read(file, undefined, whole.dialect)).rows).toEqual(whole.rows);
  return whole.rows.map(({ values, flaw }) => values ?? flaw.problem);
}

test.each(['~|~', '||', ' | ', '\t\t', ' ', '\x01', '\x1f\x01'])(
  'the delimiter %j',
  async (gap) => {
    const lines = ['id@name@qty', '1@a~b|c@4', '2@"x@""y""\nz"@', '@@', '3@@é'];
    expect(await valuesOf(lines.join('\r\n').replaceAll('@', gap), { delimiter: gap })).toEqual([
      ['1', 'a~b|c', '4'],
      ['2', `x${gap}"y"\nz`, null],
      ['3', null, 'é'],
    ]);
  },
);

test.each([
  ['mysql', '1,"up\\\ndown"\n2,"C:\\\\tmp"\n3,\\N\n', ['up\ndown', 'C:\\tmp', null]],
  ['mysql', '1\t"up\\\n\r\n2\t\\\\N\\\t\n3\t\n', ['"up\n\r', '\\N\t', '']],
  ['mysql', '1\ta\nb\\\r\r\n2\ta\\0\r\n', ['a\nb\r', expect.stringContaining('NUL')]],
  ['postgres', '{"a": 1}\tx\n\\N\t\\N\n', ['x', null]],
  ['postgres', 'id\tmemo\n1\t"a\\nb\\v\n2\t\\N\n3\t\n\\.\n', ['"a\nb\v', null, '']],
  ['postgres', '1\t\\303\\xa9\\x\r\n2\t\\377\r\n', ['éx', expect.stringContaining('UTF-8')]],
])('%s: %j', async (dialect, text, memos) => {
  const rows = await valuesOf(text, { dialect });
  expect(rows.map((row) => (Array.isArray(row) ? row[1] : row))).toEqual(memos);
});

test('a shell user can spell any delimiter', () => {
  const spelt = ['tab', 'space', '\\t|', '\\x01', '\\001', '\\u001F', '~|~'];
  expect(spelt.map(parseDelimiter)).toEqual(['\t', ' ', '\t|', '\x01', '\x01', '\x1f', '~|~']);
});
