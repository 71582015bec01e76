/** A zstd frame whose blocks are stored as they are, since Node 20 cannot compress this way. */
export function zstdFrame(content: string | Buffer, windowLog = 17): Buffer {
  const bytes = Buffer.from(content);
  const parts = [Buffer.from([0x28, 0xb5, 0x2f, 0xfd, 0, (windowLog - 10) << 3])];
  for (let start = 0, last = false; !last; start += 1000) {
    const block = bytes.subarray(start, start + 1000);
    last = start + 1000 >= bytes.length;
    const header = Buffer.alloc(3);
    header.writeUIntLE((block.length << 3) | Number(last), 0, 3);
    parts.push(header, block);
  }
  return Buffer.concat(parts);
}
