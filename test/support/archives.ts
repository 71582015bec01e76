import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import tar from 'tar-stream';

export function tarOf(members) {
  const pack = tar.pack();
  for (const [name, content] of Object.entries(members)) {
    if (name.endsWith('/')) pack.entry({ name, type: 'directory' });
    else pack.entry({ name }, Buffer.from(content));
  }
  pack.finalize();
  return buffer(pack);
}

/** By the ending of the archive's name. Each takes the members' contents by their names. */
export const packers = {
  async zip(members) {
    const entries = Object.entries(members).map(([name, content]) => [name, Buffer.from(content)]);
    return Buffer.from(zipSync(Object.fromEntries(entries)));
  },
  tar: tarOf,
  'tar.gz': async (members) => gzipSync(await tarOf(members)),
};
