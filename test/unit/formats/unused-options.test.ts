import { gzipSync } from 'node:zlib';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import type { ReadOptions } from '../../../core/read-options.js';
import { countPiece } from '../../../formats/registry.js';
import { workbook } from '../../support/workbook.js';
import { memoryFile, read } from './support.js';

const parquet = Buffer.from(parquetWriteBuffer({ columnData: [{ name: 'n', data: [1, 2] }] }));
const book = workbook({ sheets: { One: [['n'], [1], [2]] } });

test.each<[string, string | Buffer, ReadOptions, string[]]>([
  ['JSON Lines', '{"n":1}\n{"n":2}\n', { skipFooter: 1, encoding: 'utf-8' }, ['skipFooter']],
  ['gzipped JSON', gzipSync('[{"n":1}]'), { skipRows: 1, trim: true }, ['skipRows', 'trim']],
  ['Parquet', parquet, { headerRows: 2, skipFooter: 0, decimal: ',' }, ['headerRows']],
  ['a workbook', book, { delimiter: ';', trim: true }, ['delimiter']],
  ['text', 'n\n1\n', { sheet: 'One', skipFooter: 1 }, ['sheet']],
  ['text without a header', '1\n2\n', { header: false, headerRows: 2 }, ['headerRows']],
])('an option that does nothing for %s is named', async (_, content, options, names) => {
  const file = memoryFile(content);
  const piece = { start: 0, end: file.size };
  const counted = await countPiece(file, piece, options);
  const warnings =
    counted?.warnings.map(({ message }) => message) ?? (await read(file, piece, options)).warnings;
  expect(warnings).toEqual(names.map((name) => expect.stringContaining(`\`${name}\` was ignored`)));
});
