import { RowWriter } from '../../../columns/copy/row-writer.js';

const [NULL, ASCII, UTF8] = Array(3).keys();

/** Keeps each field's bytes as they are, and notes where it ends, so that it can be made a string. */
export class FieldTexts extends RowWriter {
  /** Field `n` lies between the entries `n` and `n + 1`. */
  private readonly bounds = [0];
  private readonly kinds: number[] = [];
  private field = 0;
  /** How many fields the whole rows have. */
  private fields = 0;

  beginRow(): void {
    this.at = this.length;
    this.field = this.fields;
  }

  addNull(): void {
    this.endField(NULL);
  }

  add(_column: number, bytes: Buffer, start: number, end: number): void {
    this.reserve(end - start);
    const { out } = this;
    let { at } = this;
    let bits = 0;
    for (let from = start; from < end; from++) {
      const byte = bytes[from];
      bits |= byte;
      out[at++] = byte;
    }
    this.at = at;
    this.endField(bits < 0x80 ? ASCII : UTF8);
  }

  endRow(): void {
    this.length = this.at;
    this.fields = this.field;
  }

  override take(): Buffer {
    this.fields = 0;
    return super.take();
  }

  /** Gives the fields of the rows that were just taken, one at each call, until more are written. */
  reader(taken: Buffer): () => string | null {
    const { bounds, kinds } = this;
    // To cut a string costs a fraction of decoding each field.
    const narrow = taken.toString('latin1');
    let next = 0;
    return () => {
      const field = next++;
      if (kinds[field] === ASCII) return narrow.slice(bounds[field], bounds[next]);
      return kinds[field] === NULL ? null : taken.toString('utf8', bounds[field], bounds[next]);
    };
  }

  private endField(kind: number): void {
    this.kinds[this.field++] = kind;
    this.bounds[this.field] = this.at;
  }
}
