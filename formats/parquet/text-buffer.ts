const ZERO = 0x30;

/** Gathers text as bytes. Numbers are spelled in place, since a string for each would be slow. */
export class TextBuffer {
  bytes = Buffer.allocUnsafe(64 * 1024);
  length = 0;

  /** `byte`, `digits` and `whole` do not make room for themselves. */
  reserve(more: number): void {
    if (this.length + more <= this.bytes.length) return;
    const larger = Buffer.allocUnsafe(Math.max(this.bytes.length * 2, this.length + more));
    this.bytes.copy(larger, 0, 0, this.length);
    this.bytes = larger;
  }

  byte(code: number): void {
    this.bytes[this.length++] = code;
  }

  /** A whole number below 2³¹, padded with zeros. */
  digits(value: number, width: number): void {
    const { bytes, length } = this;
    let rest = value | 0;
    for (let at = length + width - 1; at >= length; at--) {
      const tens = (rest / 10) | 0;
      bytes[at] = ZERO + rest - tens * 10;
      rest = tens;
    }
    this.length += width;
  }

  /** A safe integer that is not negative. */
  whole(value: number): void {
    if (value >= 1e9) {
      const low = value % 1e9;
      this.whole((value - low) / 1e9);
      this.digits(low, 9);
      return;
    }
    let width = 1;
    for (let bound = 10; bound <= value; bound *= 10) width++;
    this.digits(value, width);
  }

  ascii(text: string): void {
    this.reserve(text.length);
    const { bytes, length } = this;
    for (let at = 0; at < text.length; at++) bytes[length + at] = text.charCodeAt(at);
    this.length += text.length;
  }

  text(text: string): void {
    this.reserve(Buffer.byteLength(text));
    this.length += this.bytes.write(text, this.length);
  }
}
