import { conformance } from '../conformance/conformance.js';
import { formats } from '../conformance/formats.js';
import { useLoader } from '../support/loader.js';

const loader = useLoader();

conformance(loader, [
  ...formats.map(({ name, splits, write, damage = (bytes) => bytes.subarray(0, -9) }) => ({
    name,
    splits,
    // Without an extension, so that only its content tells the format.
    store: async (rows) => loader.write('input', await write(rows)),
    async storeBroken(rows) {
      const source = loader.write('broken', damage(Buffer.from(await write(rows))));
      return { source, named: source };
    },
  })),
  {
    name: 'inline rows',
    splits: false,
    store: (rows) => ({ rows }),
    storeBroken: () => ({ source: { rows: [{ memo: 'a\0b' }] }, named: 'inline rows' }),
  },
]);
