import { isAscii, isUtf8 } from 'node:buffer';
import type { Flaw } from '../../core/records.js';
import { quoted } from '../../core/text.js';
import type { Warning } from '../../core/warnings.js';
import { fileWarning } from '../../core/warnings.js';
import type { ByteEncoding, Guess } from './encoding.js';
import { decodeWindows1252 } from './windows-1252.js';

/** UTF-8 would be garbled as Windows-1252: `é` as `Ã©`, even where the rest of a value is damaged. */
const holdsUtf8 = (value: Buffer): boolean =>
  isUtf8(value) || /\xc3[\x80-\xbf]/.test(value.toString('latin1'));

const accentedWord = /\w*\P{ASCII}[\w\P{ASCII}]*/u;

/** Reads a file's bytes as text. It finds the encoding only once a byte is not ASCII. */
export class Decoder {
  guess: Guess | undefined;

  constructor(
    private readonly stated: ByteEncoding | undefined,
    private readonly find?: () => Promise<Guess | undefined>,
  ) {}

  get encoding(): ByteEncoding | undefined {
    return this.stated ?? this.guess?.encoding;
  }

  /** Must come before the other methods see these bytes. */
  async prepare(bytes: Buffer): Promise<void> {
    if (this.encoding === undefined && this.find && !isAscii(bytes)) {
      this.guess = await this.find();
    }
  }

  /** Almost any bytes are valid Windows-1252, so only a person can tell that this guess is wrong. */
  warnings(file: string): Warning[] {
    if (this.guess?.encoding !== 'windows-1252') return [];
    const word = accentedWord.exec(this.text(this.guess.excerpt))?.[0] ?? '';
    return [
      fileWarning(
        'ENCODING_GUESSED',
        file,
        `the file is not UTF-8, and was read as Windows-1252, which gives ${quoted(word)}. If that is right, set \`encoding\` to windows-1252. If not, set it to the file's own, such as windows-1250 or shift_jis.`,
      ),
    ];
  }

  text(bytes: Buffer, start = 0, end = bytes.length): string {
    return this.encoding === 'windows-1252'
      ? decodeWindows1252(bytes.subarray(start, end))
      : bytes.toString('utf8', start, end);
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
    if (!this.stated && holdsUtf8(value)) {
      return {
        problem: 'The value looks like UTF-8, but other bytes of the file are not.',
        remedy:
          'Set `encoding` to utf-8 to find the rows with those bytes, or to windows-1252 if the whole file is in that.',
      };
    }
    if (this.text(value).includes('\uFFFD')) {
      return { problem: 'The value is not valid Windows-1252.', remedy };
    }
    return undefined;
  }
}
