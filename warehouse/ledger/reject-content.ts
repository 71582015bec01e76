import type { RejectedRecord } from '../../core/rejects.js';

type Content = Pick<RejectedRecord, 'raw' | 'fields'>;

// UTF-8 uses neither byte, so nothing needs an escape. In JSON a row can grow sixfold.
const SEPARATOR = 0xff;
const NULL = 0xfe;

/** The value of `gapfree.rejects.content`. */
export function packContent({ raw, fields }: Content): Buffer {
  const texts = [raw, ...fields];
  const size = texts.reduce((all, text) => all + 1 + Buffer.byteLength(text ?? ' '), -1);
  const packed = Buffer.alloc(size, SEPARATOR);
  let at = 0;
  for (const text of texts) {
    if (text === null) packed[at++] = NULL;
    else if (text !== '') at += packed.write(text, at);
    at++;
  }
  return packed;
}

export function unpackContent(packed: Buffer): Content {
  const texts: (string | null)[] = [];
  for (let start = 0; start <= packed.length; ) {
    const found = packed.indexOf(SEPARATOR, start);
    const end = found < 0 ? packed.length : found;
    texts.push(packed[start] === NULL ? null : packed.toString('utf8', start, end));
    start = end + 1;
  }
  const [raw, ...fields] = texts;
  return { raw: raw ?? '', fields };
}
