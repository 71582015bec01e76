import { type Check, type Misfit, needsSpelling } from './check.js';

type Verdict = ReturnType<Check>;

const notHex = needsSpelling('pairs of hexadecimal digits, such as \\x00ff');
const notBase64 = needsSpelling('base64, such as 3q2+7w==');
const strayBackslash = needsSpelling('bytes such as \\x00ff, or text with each backslash doubled');

function maybeEncoded(format: 'hex' | 'base64'): Misfit {
  return {
    reason: `it looks like ${format}, but its characters would be stored`,
    remedy: `Give the column the format ${format} to decode it, or escape to store the characters.`,
  };
}

/** PostgreSQL takes anything without `\x` for the bytes of its characters, even `0xFF`. */
export function checkBytes(format: string | undefined): Check {
  return (bytes, start, end) => {
    const text = bytes.toString('latin1', start, end).trim();
    if (text.startsWith('\\x')) return fromHex(text.slice(2));
    if (format === 'escape') return checkEscapes(text);
    if (format === 'base64') return fromBase64(text);
    const marked = /^[\\0]x(.*)$/is.exec(text) ?? /^x'(.*)'$/is.exec(text);
    if (marked || format === 'hex') return fromHex(marked?.[1] ?? text);

    if (text.length >= 8 && isHex(text)) return maybeEncoded('hex');
    if (text.length % 4 === 0 && /^[a-z0-9+/]+==?$/i.test(text)) return maybeEncoded('base64');
    return checkEscapes(text);
  };
}

function fromHex(text: string): Verdict {
  const digits = text.replace(/[ \t\r\n]/g, '');
  return isHex(digits) ? `\\x${digits}` : notHex;
}

function isHex(text: string): boolean {
  return text.length % 2 === 0 && !/[^0-9a-f]/i.test(text);
}

function fromBase64(text: string): Verdict {
  const digits = text.replace(/[\r\n]|==?$/g, '');
  // Decoding passes over whatever is not base64.
  if (/[^\w+/-]/.test(digits) || digits.length % 4 === 1) return notBase64;
  return `\\x${Buffer.from(digits, 'base64').toString('hex')}`;
}

function checkEscapes(text: string): Verdict {
  return text.replace(/\\(?:\\|[0-3][0-7]{2})/g, '').includes('\\') ? strayBackslash : undefined;
}
