import { gzipSync } from 'node:zlib';
import { unzipSync, zipSync } from 'fflate';
import type { ReadOptions } from '../../core/read-options.js';
import { Random } from '../soak/random.js';
import { mutate, ofBytes, ofText, ofXml } from './mutate.js';
import { texts, workbooks } from './samples.js';

export interface Case {
  name: string;
  bytes: Buffer;
  options: ReadOptions;
  /** How its bytes arrive the second time that it is read. */
  chunkBytes: number;
}

const someOptions: ReadOptions[] = [
  ...(['csv', 'json', 'jsonl', 'xlsx'] as const).map((format) => ({ format })),
  ...(['utf-8', 'utf-16', 'windows-1252', 'shift_jis'] as const).map((encoding) => ({ encoding })),
  { header: false },
  { header: true },
  { headerRows: 2 },
  { skipRows: 1 },
  { skipFooter: 1 },
  { delimiter: ' ' },
  { quote: '' },
  { escape: '\\' },
  { trim: true },
  { decimal: ',' },
  { sheet: 'Notes' },
];

/** Depends on its arguments alone, so that any case can be run again without those before it. */
export function caseOf(seed: string, index: number): Case {
  const random = new Random(`${seed}/${index}`);
  const file = random.chance(0.3) ? damagedWorkbook(random) : damagedText(random);
  const options = {};
  while (random.chance(0.3)) Object.assign(options, random.pick(someOptions));
  return { ...file, options, chunkBytes: random.int(1, 16) + (file.bytes.length >> 5) };
}

function damagedText(random: Random): Pick<Case, 'name' | 'bytes'> {
  const [name, text] = random.pick(Object.entries(texts));
  const encoding = random.chance(0.9) ? 'utf8' : random.pick(['utf16le', 'latin1'] as const);
  const bytes = mutate(Buffer.from(text, encoding), ofText, random);
  if (random.chance(0.95)) return { name, bytes };
  const packed = gzipSync(bytes);
  return {
    name: `${name}.gz`,
    bytes: random.chance(0.5) ? packed : mutate(packed, ofBytes, random),
  };
}

function damagedWorkbook(random: Random): Pick<Case, 'name' | 'bytes'> {
  const name = 'book.xlsx';
  const sample = random.pick(workbooks);
  if (random.chance(0.15)) return { name, bytes: mutate(sample, ofBytes, random) };
  const parts = unzipSync(sample);
  const part = random.chance(0.6) ? 'xl/sheet0.xml' : random.pick(Object.keys(parts));
  if (random.chance(0.03)) delete parts[part];
  else parts[part] = mutate(parts[part], ofXml, random);
  return { name, bytes: Buffer.from(zipSync(parts, { level: 0, mtime: '2030-01-01' })) };
}
