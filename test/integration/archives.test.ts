import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { cpSync, renameSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { blockBytes } from '../../sources/digest.js';
import { UnpackedReader } from '../../steps/input/archives/block-readers.js';
import { conformance } from '../conformance/conformance.js';
import { formats } from '../conformance/formats.js';
import { packers, tarOf } from '../support/archives.js';
import { useSteps } from '../support/steps.js';

const loader = useSteps();
const column = async (table = 't') =>
  (await loader.db.rows(`select n::int from ${table} order by sk`)).flat();
const csv = (n) => `n,memo\n${n},x\n`;
const sample = [
  { n: 1, memo: 'a' },
  { n: 2, memo: 'b' },
];

conformance(loader, [
  {
    name: 'a member of a zip',
    splits: false,
    store: async (rows) =>
      loader.write('a.zip', await packers.zip({ a: await formats[0].write(rows) })),
    async storeBroken() {
      const source = loader.write('a.zip', await packers.zip({ 'b.pdf': '%PDF-1.7' }));
      return { source, named: `${source}!/b.pdf` };
    },
  },
]);

describe.each(Object.entries(packers))('%s', (kind, pack) => {
  const write = async (members, name = `drop/a.${kind}`) => loader.write(name, await pack(members));
  const spec = { source: 'drop', table: 't' };

  test('is a folder, whose members are remembered', async () => {
    const long = `ø/${'d'.repeat(120)}.csv`;
    const members = { [long]: csv(3), 'b.csv': csv(2), './a.csv': csv(1), 'empty/': '' };
    const litter = { '__MACOSX/._a.csv': '\0', '.DS_Store': '\0', 'ø/Thumbs.db': '\0' };
    const path = await write({ ...members, ...litter });
    expect((await loader.load(spec)).warnings).toEqual([]);
    const remembered = `select path from gapfree.files where path like '${path}%' order by position`;
    expect((await loader.db.rows(remembered)).flat()).toEqual(
      ['a.csv', 'b.csv', long].map((name) => `${path}!/${name}`),
    );

    await write({ 'c.csv': csv(4), ...members });
    await loader.load(spec);
    renameSync(path, join(loader.folder, `drop/b.${kind}`));
    expect((await loader.load(spec)).status).toBe('no-op');
    expect(await column()).toEqual([1, 2, 3, 4]);

    const copy = join(loader.folder, `copy.${kind}`);
    cpSync(join(loader.folder, `drop/b.${kind}`), copy, { preserveTimestamps: true });
    const copied = await loader.failure({ source: copy, table: 't', onSameContent: 'fail' });
    expect(copied.code).toBe('DUPLICATE_FILE');
    await write({ 'a.csv': csv(9) }, `drop/b.${kind}`);
    expect((await loader.failure(spec)).code).toBe('FILE_CHANGED');
  });

  test('holds any format, and gives the members that are asked for', async () => {
    const members = { 'notes.pdf': '%PDF-1.7', 'inner.zip': 'PK' };
    for (const [at, format] of formats.entries()) members[`in/${at}`] = await format.write(sample);
    await write(members);
    await loader.load({ source: { files: 'drop', members: 'in/*' }, table: 't' });
    expect(await column()).toEqual(formats.flatMap(() => [1, 2]));
    await loader.load({ source: `drop/a.${kind}!/in/0`, table: 'one' });
    await loader.load({ source: await write({ a: csv(7) }, 'download'), table: 'one' });
    expect(await column('one')).toEqual([1, 2, 7]);
    const none = await loader.failure({ source: { files: 'drop', members: '*.csv' }, table: 't' });
    expect(none).toMatchObject({ code: 'NO_FILES', message: expect.stringContaining('!/*.csv') });
  });

  test('is refused if it is cut off, nested, or has impossible names', async () => {
    const whole = await pack({ 'a.csv': csv(randomBytes(3000).toString('hex')) });
    for (const [bytes, says] of [
      [whole.subarray(0, 2000), 'cut off'],
      [await pack({ 'a.csv': csv(1), 'b.zip': 'PK' }), 'inside an archive'],
      [await pack({ 'a.csv': csv(1), './a.csv': csv(2) }), 'more than one member'],
      [await pack({ '../a.csv': csv(1) }), '../a.csv'],
    ]) {
      loader.write(`drop/a.${kind}`, bytes);
      const message = expect.stringContaining(says);
      expect(await loader.failure(spec)).toMatchObject({ code: 'BAD_FILE', message });
    }
  });
});

test('damage, passwords and excess are refused', async () => {
  const zip = (change, level = 6) => {
    const bytes = Buffer.from(zipSync({ 'a.csv': Buffer.from(csv(1234)) }, { level }));
    change(bytes, bytes.indexOf('PK\x01\x02'));
    return bytes;
  };
  const crowd = Buffer.alloc(98);
  crowd.write('PK\x06\x06');
  crowd.writeUInt32LE(100_001, 32);
  crowd.write('PK\x06\x07', 56);
  crowd.write('PK\x05\x06', 76);
  crowd.writeUInt32LE(4, 64);
  const huge = await tarOf({ a: '' });
  // A size of 8 ** 10, and a name that keeps the header's checksum right.
  huge.write('1', 124);
  huge.write('`', 0);
  for (const [bytes, code, says] of [
    [zip((b) => b.write('5', b.indexOf('1234')), 0), 'BAD_FILE', 'checksum'],
    [zip((b, entry) => b.writeUInt32LE(9, entry + 24)), 'BAD_FILE', 'stated size'],
    [zip((b, entry) => b.writeUInt16LE(1, entry + 8)), 'BAD_FILE', 'encrypted'],
    [zip((b, entry) => b.writeUInt32LE(2 ** 30, entry + 24)), 'LIMIT_EXCEEDED', 'unpacks to'],
    [Buffer.concat([Buffer.from('PK\x03\x04'), crowd]), 'LIMIT_EXCEEDED', '100,000 members'],
    [gzipSync(huge), 'LIMIT_EXCEEDED', 'unpacks to'],
    [(await tarOf({ a: csv(1), b: csv(2) })).subarray(0, 1024), 'BAD_FILE', 'end mark'],
  ]) {
    const failure = await loader.failure({ source: loader.write('input', bytes), table: 't' });
    expect(failure).toMatchObject({ code, message: expect.stringContaining(says) });
  }
});

test("the system's tar is read, without its links", async () => {
  loader.write('in/a.csv', csv(1));
  symlinkSync('a.csv', join(loader.folder, 'in/b.csv'));
  execFileSync('tar', ['czf', 'a.tgz', '-C', 'in', '.'], { cwd: loader.folder });
  const { warnings } = await loader.load({ source: 'a.tgz', table: 't' });
  expect(warnings).toEqual([expect.stringContaining('a.tgz!/b.csv')]);
  expect(await column()).toEqual([1]);
});

test('a large tar.gz is taken as it is stored, and says so', async () => {
  const members = { 'b.csv': csv(2), '.filler': Buffer.alloc(65 * 2 ** 20), 'a.csv': csv(1) };
  const source = loader.write('a.tgz', gzipSync(await tarOf(members), { level: 1 }));
  const { warningDetails } = await loader.load({ source, table: 't' });
  expect(warningDetails).toMatchObject([{ code: 'ARCHIVE_ORDER' }]);
  expect(await column()).toEqual([2, 1]);
});

test('reading each large member twice takes two passes in all', async () => {
  let passes = 0;
  async function* unpack() {
    passes++;
    for (let index = 0; index < 400; index++) yield Buffer.alloc(blockBytes, index);
  }
  const reader = new UnpackedReader('a', 400 * blockBytes, unpack, () => new Error('size'));
  for (const first of [0, 0, 100, 100, 200, 200, 300, 300]) {
    let index = first;
    for await (const block of reader.read(first * blockBytes, (first + 100) * blockBytes)) {
      expect(block[0]).toBe(index++ % 256);
    }
  }
  expect(passes).toBe(2);
});
