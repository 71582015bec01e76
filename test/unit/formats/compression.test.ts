import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { decompress } from '../../../formats/compression/codecs.js';
import { cutFile } from '../../../formats/registry.js';
import { zstdFrame } from '../../support/zstd.js';
import { memoryFile, raw, read } from './support.js';

const repeated = `id,name\n${'1,Ann\n2,Bob\n'.repeat(20_000)}`;
/** `repeated` as the zstd program writes it: two blocks and a checksum. */
const realZstd = Buffer.from(
  'KLUv/QRY3AAAmGlkLG5hbWUKMSxBbm4KMixCb2IBANX/n5cwTQAACDEBAISpORACE6ohXA==',
  'base64',
);
const text = 'id,name\n1,Ann\n2,Bob\n';
const badFile = { code: 'BAD_FILE' };

async function unpacked(bytes, codec, chunkBytes?) {
  const chunks = [];
  for await (const chunk of decompress(memoryFile(bytes, chunkBytes), codec)) chunks.push(chunk);
  return Buffer.concat(chunks).toString();
}

describe.each([
  ['gzip', gzipSync, gzipSync(repeated)],
  ['zstd', zstdFrame, realZstd],
])('%s', (codec, compress, real) => {
  test('is recognised by content, and read as one piece', async () => {
    const file = memoryFile(real);
    expect(await cutFile(file, {}, 10)).toEqual([{ start: 0, end: file.size }]);
    const { names, rows, next, dialect } = await read(file);
    expect(names).toEqual(['id', 'name']);
    expect(rows.at(-1)).toMatchObject({ line: 40_001, values: ['2', 'Bob'] });
    expect(next.byte).toBe(file.size);
    expect(dialect).toMatchObject({ format: 'csv', compression: codec });
  });

  test('may be empty', async () => {
    expect((await read(memoryFile(compress('')))).rows).toEqual([]);
  });

  test('fails wherever it is cut off', async () => {
    const bytes = codec === 'gzip' ? compress(text) : real;
    for (let length = 4; length < bytes.length; length++) {
      await expect(read(memoryFile(bytes.subarray(0, length)))).rejects.toMatchObject(badFile);
    }
  });

  test('never turns a flipped bit into data', async () => {
    const [bytes, content] = codec === 'gzip' ? [compress(text), text] : [real, repeated];
    for (let at = 0; at < bytes.length; at++) {
      const flipped = Buffer.from(bytes);
      flipped[at] ^= 1 << (at % 7);
      const result = await unpacked(flipped, codec).catch(({ code }) => code);
      expect(result === content || ['BAD_FILE', 'LIMIT_EXCEEDED'].includes(result)).toBe(true);
    }
  });

  test('fails on stray bytes after its end', async () => {
    await expect(read(memoryFile(Buffer.concat([real, raw('3,Cy\n')])))).rejects.toMatchObject(
      badFile,
    );
  });

  test('passes on a failure to read, which may be transient', async () => {
    const failure = new Error('the disk is gone');
    const file = {
      ...memoryFile(real),
      async *read() {
        yield real.subarray(0, 20);
        throw failure;
      },
    };
    await expect(read(file)).rejects.toBe(failure);
  });
});

test('gzip members are all read, across zero padding and any chunk boundary', async () => {
  const members = [gzipSync('a'), gzipSync('b'), Buffer.alloc(9), gzipSync('c'), Buffer.alloc(3)];
  for (let chunkBytes = 1; chunkBytes < 80; chunkBytes++) {
    expect(await unpacked(Buffer.concat(members), 'gzip', chunkBytes)).toBe('abc');
  }
});

test('zstd frames are all read, and skippable ones passed over', async () => {
  const skippable = raw('\x50\x2a\x4d\x18\x02\0\0\0hi');
  const frames = Buffer.concat([skippable, realZstd, skippable, zstdFrame('3,Cy\n')]);
  expect((await read(memoryFile(frames, 7))).rows).toHaveLength(40_001);
});

test('a huge zstd window is refused', async () => {
  await expect(read(memoryFile(zstdFrame(text, 30)))).rejects.toThrow('limit of 32 MiB');
});

test('a zstd bomb is read no further than one record may reach, and lets timers run', async () => {
  const runOfA = raw('\x02\x00\x10a');
  const bomb = Buffer.concat([raw('\x28\xb5\x2f\xfd\x00\x38'), ...Array(100_000).fill(runOfA)]);
  const blocks = decompress(memoryFile(bomb), 'zstd');
  await blocks.next();
  let ticked = false;
  setImmediate(() => (ticked = true));
  for (let count = 0; count < 10; count++) await blocks.next();
  expect(ticked).toBe(true);
  await expect(read(memoryFile(bomb))).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
});

test('`compression` overrides what the content shows', async () => {
  await expect(read(memoryFile(text), undefined, { compression: 'gzip' })).rejects.toThrow(
    'gzip file is damaged',
  );
  await expect(
    read(memoryFile(gzipSync(text)), undefined, { compression: 'none' }),
  ).rejects.toThrow('not text');
});

test.each([
  ['bzip2', raw('BZh91AY&SY\x01')],
  ['xz', raw('\xfd7zXZ\0\0')],
  ['old .xls', raw('\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1')],
  ['tar archive', gzipSync(`${'a.csv'.padEnd(257, '\0')}ustar\x0000`)],
  ['holds no text', gzipSync(gzipSync(text))],
])('refuses by name: %s', async (name, bytes) => {
  await expect(read(memoryFile(bytes))).rejects.toThrow(name);
});
