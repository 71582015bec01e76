import { type BlockNote, type ByteReader, countLineBreaks, type OwnFormat } from '../core/bytes.js';
import { blockBytes, blockHash, sumDigests } from './digest.js';
import { fileChanged } from './errors.js';

/** Where a file's bytes are kept. */
export interface ByteStore {
  readonly name: string;
  readonly size: number;
  /** Exactly the bytes from `start` up to `end`, in a buffer that the caller may keep: a new one, or `spare`. */
  fetch(start: number, end: number, spare?: Buffer): Promise<Buffer>;
  /** Of the blocks from `first` up to `limit`. Undefined unless all have one. */
  notes?(first: number, limit: number): Promise<BlockNote[] | undefined>;
  close(): Promise<void>;
}

export interface OpenFile extends ByteReader {
  /** Covers the blocks that begin in `[start, end)`. A file's parts add up to its digest. */
  digestPart(start: number, end: number): Promise<string>;
  /** Covers the blocks that overlap `[start, end)`, and so every byte in that range. */
  checksum(start: number, end: number): Promise<string>;
  close(): Promise<void>;
}

/** A shorter read would not use a spare buffer twice. */
const blocksBeforeLending = 2;

/** Hashes each block as it is handed out, so that digests describe the very bytes that were read. */
export class HashedReader implements OpenFile {
  readonly name: string;
  readonly size: number;
  private readonly hashes = new Map<number, string>();
  /** Recognising a file's format, its header and its rows each begin by reading it. */
  private firstBlock?: Promise<Buffer>;

  constructor(
    private readonly store: ByteStore,
    readonly format?: OwnFormat,
  ) {
    this.name = store.name;
    this.size = store.size;
  }

  async *read(start: number, end: number, { lend = false } = {}): AsyncIterable<Buffer> {
    const [first, limit] = this.overlapping(start, end);
    let ahead: Promise<Buffer> | undefined;
    // A new buffer for each block would have V8 collect the whole heap several times a second.
    const spares: Buffer[] = [];
    const spareFor = (index: number): Buffer | undefined => {
      if (!lend || index < first + blocksBeforeLending) return undefined;
      spares[index % 2] ??= Buffer.allocUnsafe(blockBytes);
      return spares[index % 2];
    };
    for (let index = first; index < limit; index++) {
      const block = await (ahead ?? this.fetchBlock(index));
      ahead = index + 1 < limit ? this.fetchBlock(index + 1, spareFor(index + 1)) : undefined;
      // A failure matters only if the caller goes on to that block, and is thrown then.
      ahead?.catch(() => {});
      this.remember(index, block);
      const origin = index * blockBytes;
      yield block.subarray(Math.max(0, start - origin), end - origin);
    }
  }

  async lineBreaks(start: number, end: number): Promise<number> {
    const [first, limit] = [Math.ceil(start / blockBytes), Math.floor(end / blockBytes)];
    const notes = first < limit && (await this.store.notes?.(first, limit));
    if (!notes) return countLineBreaks(this.read(start, end));
    let count = await countLineBreaks(this.read(start, first * blockBytes));
    for (const [at, { hash, lineBreaks }] of notes.entries()) {
      this.keepHash(first + at, hash);
      count += lineBreaks;
    }
    return count + (await countLineBreaks(this.read(limit * blockBytes, end)));
  }

  digestPart(start: number, end: number): Promise<string> {
    return this.sum(Math.ceil(start / blockBytes), this.overlapping(start, end)[1]);
  }

  checksum(start: number, end: number): Promise<string> {
    return this.sum(...this.overlapping(start, end));
  }

  close(): Promise<void> {
    return this.store.close();
  }

  /** The first block that overlaps the range, and the one after the last. */
  private overlapping(start: number, end: number): [number, number] {
    const stop = Math.min(end, this.size);
    return start < stop ? [Math.floor(start / blockBytes), Math.ceil(stop / blockBytes)] : [0, 0];
  }

  private async sum(first: number, limit: number): Promise<string> {
    const hashes: string[] = [];
    for (let index = first; index < limit; index++) {
      hashes.push(this.hashes.get(index) ?? this.remember(index, await this.fetchBlock(index)));
    }
    return sumDigests(hashes);
  }

  private fetchBlock(index: number, spare?: Buffer): Promise<Buffer> {
    const fetch = () =>
      this.store.fetch(index * blockBytes, Math.min((index + 1) * blockBytes, this.size), spare);
    if (index > 0) return fetch();
    this.firstBlock ??= fetch();
    return this.firstBlock;
  }

  private remember(index: number, block: Buffer): string {
    const known = index === 0 && this.hashes.get(0);
    if (known) return known;
    return this.keepHash(index, blockHash(index).update(block).digest('hex'));
  }

  private keepHash(index: number, hash: string): string {
    if ((this.hashes.get(index) ?? hash) !== hash) {
      throw fileChanged(this.name, 'two reads of the same part gave different bytes');
    }
    this.hashes.set(index, hash);
    return hash;
  }
}
