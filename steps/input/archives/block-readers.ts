import type { ByteReader } from '../../../core/bytes.js';
import { limits } from '../../../core/limits.js';
import { blockBytes, inBlocks } from '../../../sources/digest.js';
import type { ByteStore } from '../../../sources/hashed-reader.js';

/** Enough for a format to look at a file's beginning, and then read it from there. */
const recentBytes = 16 * 1024 * 1024;
/** A format that reads several places by turns, as Parquet does its columns, needs one for each. */
const mostPasses = 64;

/** Serves any range from whole blocks, and keeps the latest, which neighbouring members share. */
export abstract class BlockReader implements ByteReader {
  private readonly kept = new Map<number, Buffer>();
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    readonly name: string,
    readonly size: number,
    private readonly keptBytes: number,
  ) {}

  /** Never called while an earlier call is at work. */
  protected abstract load(index: number): Promise<Buffer>;

  async *read(start: number, end: number): AsyncIterable<Buffer> {
    const stop = Math.min(end, this.size);
    for (let at = start; at < stop; ) {
      const index = Math.floor(at / blockBytes);
      const origin = index * blockBytes;
      const block = this.kept.get(index) ?? (await this.inTurn(index));
      yield block.subarray(at - origin, stop - origin);
      at = origin + blockBytes;
    }
  }

  async bytes(start: number, end: number): Promise<Buffer> {
    const chunks: Buffer[] = [];
    for await (const chunk of this.read(start, end)) chunks.push(chunk);
    return chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
  }

  protected keep(index: number, block: Buffer): Buffer {
    this.kept.delete(index);
    this.kept.set(index, block);
    for (const oldest of this.kept.keys()) {
      if ((this.kept.size - 1) * blockBytes <= this.keptBytes) break;
      this.kept.delete(oldest);
    }
    return block;
  }

  protected inLine<T>(work: () => Promise<T>): Promise<T> {
    const done = this.turn.then(work);
    this.turn = done.catch(() => {});
    return done;
  }

  private inTurn(index: number): Promise<Buffer> {
    return this.inLine(
      async () => this.kept.get(index) ?? this.keep(index, await this.load(index)),
    );
  }
}

/** An archive's own bytes. Its store is asked only for whole blocks, as any file's is. */
export class StoreReader extends BlockReader {
  constructor(private readonly store: ByteStore) {
    super(store.name, store.size, recentBytes);
  }

  protected load(index: number): Promise<Buffer> {
    return this.store.fetch(index * blockBytes, Math.min((index + 1) * blockBytes, this.size));
  }

  close(): Promise<void> {
    return this.store.close();
  }
}

interface Pass {
  next: number;
  blocks: AsyncGenerator<Buffer>;
}

/**
 * Ranges of what can be unpacked only forwards. A pass stays where it stopped, and the nearest one
 * goes on. So reading each member twice costs two passes in all, and not two for each member.
 */
export class UnpackedReader extends BlockReader {
  /** The one that was used last comes last. */
  private passes: Pass[] = [];

  constructor(
    name: string,
    size: number,
    private readonly unpack: () => AsyncIterable<Buffer>,
    private readonly wrongSize: () => Error,
  ) {
    super(name, size, size <= limits.heldArchiveBytes ? size : recentBytes);
  }

  protected async load(index: number): Promise<Buffer> {
    const [nearest] = this.passes
      .filter(({ next }) => next <= index)
      .sort((a, b) => b.next - a.next);
    const pass = nearest ?? { next: 0, blocks: inBlocks(this.unpack()) };
    this.passes = [...this.passes.filter((other) => other !== pass), pass];
    if (this.passes.length > mostPasses) await this.passes.shift()?.blocks.return(undefined);
    try {
      for (;;) {
        const { value: block } = await pass.blocks.next();
        const length = Math.min(blockBytes, this.size - pass.next * blockBytes);
        if (block?.length !== length) throw this.wrongSize();
        if (pass.next++ === index) return block;
        this.keep(pass.next - 1, block);
      }
    } catch (error) {
      await this.passes.pop()?.blocks.return(undefined);
      throw error;
    }
  }

  close(): Promise<void> {
    return this.inLine(async () => {
      for (const { blocks } of this.passes.splice(0)) await blocks.return(undefined);
    });
  }
}
