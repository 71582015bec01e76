import { isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';

const load = createRequire(import.meta.url);

/** With more candidates than these, jschardet misreads most small Western files. */
const detectEncodings = ['utf-8', 'utf-8-sig', 'utf-16', 'utf-16-le', 'utf-16-be', 'windows-1252'];

export type DetectedEncoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'windows-1252';

export function detectEncoding(bytes: Buffer): DetectedEncoding {
  // jschardet would say the same, after taking 0.1 s and 50 MB in each thread to load its models.
  if (isUtf8(bytes) && !bytes.includes(0)) return 'utf-8';
  const jschardet: typeof import('jschardet') = load('jschardet');
  switch (jschardet.detect(bytes, { detectEncodings }).encoding?.toLowerCase()) {
    case 'utf-8':
    case 'utf-8-sig':
      return 'utf-8';
    // This name stands for either BOM.
    case 'utf-16':
      return bytes[0] === 0xfe ? 'utf-16be' : 'utf-16le';
    case 'utf-16-le':
      return 'utf-16le';
    case 'utf-16-be':
      return 'utf-16be';
    default:
      return 'windows-1252';
  }
}
