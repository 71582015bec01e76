import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { appendFileSync, rmSync, truncateSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { describe, expect, onTestFinished, test } from 'vitest';
import { blockBytes, sumDigests } from '../../../sources/digest.js';
import { HashedReader } from '../../../sources/hashed-reader.js';
import { openListed, tree } from './support.js';

const size = 2 * blockBytes + 100;
const content = Buffer.alloc(size, 'seventeen letters');
const changed = { code: 'FILE_CHANGED' };

async function fileOf(bytes: Buffer) {
  const { top, user, list } = tree();
  const path = join(top, 'a.csv');
  writeFileSync(path, bytes);
  const [listed] = (await list('a.csv')).files;
  async function open() {
    const file = await openListed(listed, user);
    onTestFinished(() => file.close());
    return file;
  }
  return { path, open };
}

const openBytes = async (bytes: Buffer) => (await fileOf(bytes)).open();

test.each([
  [0, size],
  [5, 5],
  [blockBytes - 1, blockBytes + 1],
  [blockBytes, 2 * blockBytes],
  [size - 1, size + 10],
])('reads from %i to %i', async (start, end) => {
  const bytes = await buffer((await openBytes(content)).read(start, end));
  expect(bytes.equals(content.subarray(start, end))).toBe(true);
});

describe('digests', () => {
  test('keep their definition, because the ledger stores them', async () => {
    const file = await openBytes(Buffer.from('abc'));
    const hash = createHash('sha256').update(Buffer.alloc(8)).update('abc').digest('hex');
    expect([blockBytes, await file.digestPart(0, 3)]).toEqual([262_144, hash]);
  });

  test('do not depend on partitioning', async () => {
    const { open } = await fileOf(content);
    const whole = await (await open()).digestPart(0, size);
    for (const cut of [0, 1, blockBytes - 1, blockBytes, blockBytes + 1, size - 1, size]) {
      const parts = [
        await (await open()).digestPart(0, cut),
        await (await open()).digestPart(cut, size),
      ];
      expect(sumDigests(parts)).toBe(whole);
    }
  });

  test('change when blocks change places', async () => {
    const [a, b] = [Buffer.alloc(blockBytes, 'a'), Buffer.alloc(blockBytes, 'b')];
    const [one, other] = [
      await openBytes(Buffer.concat([a, b])),
      await openBytes(Buffer.concat([b, a])),
    ];
    expect(await one.digestPart(0, size)).not.toBe(await other.digestPart(0, size));
  });

  test('describe the bytes that were read, and a checksum covers all of its range', async () => {
    const { path, open } = await fileOf(content);
    const before = await open();
    await buffer(before.read(10, 20));
    writeFileSync(path, Buffer.from(content).fill('!', 15, 16));
    const after = await open();
    expect(await before.checksum(10, 20)).not.toBe(await after.checksum(10, 20));
    expect(await before.digestPart(10, size)).toBe(await after.digestPart(10, size));
  });

  test('wrap around', () => {
    expect(sumDigests(['f'.repeat(64), '02'])).toBe('1'.padStart(64, '0'));
    expect(sumDigests([])).toBe('0'.repeat(64));
  });
});

describe('a file that changes', () => {
  test.each([
    ['vanishes', (path: string) => rmSync(path)],
    ['grows', (path: string) => appendFileSync(path, 'x')],
    [
      'becomes a pipe',
      (path: string) => {
        rmSync(path);
        execFileSync('mkfifo', [path]);
      },
    ],
  ])('%s before it is opened', async (_, change) => {
    const { path, open } = await fileOf(Buffer.alloc(0));
    change(path);
    await expect(open()).rejects.toMatchObject(changed);
  });

  test('is only touched', async () => {
    const { path, open } = await fileOf(content);
    utimesSync(path, 1, 1);
    expect((await open()).size).toBe(size);
  });

  test('shrinks while open', async () => {
    const { path, open } = await fileOf(content);
    const file = await open();
    truncateSync(path, blockBytes + 1);
    await expect(buffer(file.read(0, size))).rejects.toMatchObject(changed);
  });

  test('differs between two reads', async () => {
    const { path, open } = await fileOf(content);
    const file = await open();
    await buffer(file.read(size - 1, size));
    writeFileSync(path, Buffer.alloc(size));
    await expect(buffer(file.read(size - 1, size))).rejects.toMatchObject(changed);
  });
});

test('reads one block ahead, and its failure does not trouble a reader that stops', async () => {
  const fetched: number[] = [];
  const file = new HashedReader({
    name: 'test',
    size,
    async fetch(start, end) {
      fetched.push(start);
      if (start > 0) throw new Error('unavailable');
      return content.subarray(start, end);
    },
    async close() {},
  });
  for await (const _ of file.read(0, size)) break;
  expect(fetched).toEqual([0, blockBytes]);
});
