import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cutPartitions } from '../../steps/planning/cut-partitions.js';

async function evenly({ size }, target) {
  const count = Math.ceil(size / target);
  const edge = (at) => Math.floor((size * at) / count);
  return Array.from({ length: count }, (_, at) => ({ start: edge(at), end: edge(at + 1) }));
}

test('at most 512 partitions cover every byte of every file once, in order', async () => {
  const sizes = fc.array(fc.oneof(fc.nat(20), fc.nat(1e7)), { maxLength: 1500, size: 'max' });
  const property = fc.asyncProperty(
    sizes,
    fc.integer({ min: 1, max: 1e6 }),
    async (sizes, bytes) => {
      const files = sizes.map((size, at) => ({ path: String(at), size, version: '', source: 0 }));
      const partitions = await cutPartitions(files, bytes, evenly);
      expect(partitions.length).toBeLessThanOrEqual(512);
      const covered = [];
      for (const { file, start, end } of partitions.flat()) {
        if (start === 0) covered.push(0);
        expect([Number(file.path), start]).toEqual([covered.length - 1, covered.at(-1)]);
        covered[covered.length - 1] = end;
      }
      expect(covered).toEqual(sizes);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 25 });
});
