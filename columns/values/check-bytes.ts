import { type Check, type Misfit, needsSpelling } from './check.js';

const notBytes = needsSpelling('pairs of hexadecimal digits after \\x or 0x');

function maybeEncoded(encoding: 'hex' | 'base64'): Misfit {
  return {
    reason: `it looks like ${encoding}, but its characters would be stored`,
    remedy: `Write it as hexadecimal digits after \\x, or load it as text and use decode(…, '${encoding}').`,
    outgrows: 'kind',
  };
}

/** PostgreSQL takes anything without `\x` for the bytes of its characters, even `0xFF`. */
export const checkBytes: Check = (bytes, start, end) => {
  const text = bytes.toString('latin1', start, end).trim();
  const marked = /^[\\0]x(.*)$/is.exec(text) ?? /^x'(.*)'$/is.exec(text);
  if (marked) {
    const digits = marked[1].replace(/[ \t\r\n]/g, '');
    return digits.length % 2 === 0 && isHex(digits) ? `\\x${digits}` : notBytes;
  }
  if (text.length >= 8 && text.length % 2 === 0 && isHex(text)) return maybeEncoded('hex');
  if (text.length % 4 === 0 && /^[a-z0-9+/]+==?$/i.test(text)) return maybeEncoded('base64');
  return text.replace(/\\(?:\\|[0-3][0-7]{2})/g, '').includes('\\') ? notBytes : undefined;
};

function isHex(text: string): boolean {
  return !/[^0-9a-f]/i.test(text);
}
