import type { Variant } from './append.js';

export const ordered: Variant = {
  name: 'ordered',
  spec: (plain) => ({ ...plain, key: { ...plain.key, orderBy: ['note desc'] } }),
  rows: (read) => read.toSorted((a, b) => Buffer.compare(Buffer.from(b[2]), Buffer.from(a[2]))),
};

export const sparse: Variant = {
  name: 'sparse',
  spec: (plain) => ({ ...plain, key: { ...plain.key, strategy: 'sparse' } }),
  sparse: true,
};
