import { isAscii, isUtf8 } from 'node:buffer';
import type { Flaw } from '../../core/records.js';
import { withoutChanceUtf8 } from './chance-utf8.js';
import type { ByteEncoding } from './encoding.js';
import { hasOtherScript } from './western.js';
import { decodeWindows1252, unassignedBytes } from './windows-1252.js';

const showsUtf8 = (value: Buffer): boolean =>
  isUtf8(value) && /[\x80-\xff]/.test(withoutChanceUtf8(value.toString('latin1')));

/** Reads a file's bytes as text. It finds the encoding only once a byte is not ASCII. */
export class Decoder {
  private readonly stated: boolean;

  constructor(
    public encoding: ByteEncoding | undefined,
    private readonly find?: () => Promise<ByteEncoding>,
  ) {
    this.stated = encoding !== undefined;
  }

  /** Must come before the other methods see these bytes. */
  async prepare(bytes: Buffer): Promise<void> {
    if (this.encoding === undefined && this.find && !isAscii(bytes)) {
      this.encoding = await this.find();
    }
  }

  text(bytes: Buffer): string {
    return this.encoding === 'windows-1252' ? decodeWindows1252(bytes) : bytes.toString();
  }

  /** False only if no value within these bytes has a flaw. */
  suspects(bytes: Buffer): boolean {
    if (bytes.includes(0)) return true;
    if (this.encoding !== 'windows-1252') return !isUtf8(bytes);
    return !isAscii(bytes);
  }

  flaw(value: Buffer): Flaw | undefined {
    if (!this.suspects(value)) return undefined;
    if (value.includes(0)) {
      return {
        problem: 'The value holds a NUL byte, which PostgreSQL cannot store in text.',
        remedy: 'Remove the byte.',
      };
    }
    const remedy =
      'Save the whole file as UTF-8, or set `encoding` to a name such as windows-1252, windows-1251, macintosh or shift_jis.';
    if (this.encoding !== 'windows-1252') {
      return { problem: 'The value is not valid UTF-8.', remedy };
    }
    if (!this.stated && showsUtf8(value)) {
      return { problem: 'The value looks like UTF-8, but the file began as Windows-1252.', remedy };
    }
    if (!this.stated && hasOtherScript(value)) {
      return { problem: 'The value is not UTF-8, and makes no sense as Windows-1252.', remedy };
    }
    if (unassignedBytes.some((byte) => value.includes(byte))) {
      return { problem: 'The value is not valid Windows-1252.', remedy };
    }
    return undefined;
  }
}
