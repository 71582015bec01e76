import { isUtf8 } from 'node:buffer';
import { FIELD_JSON, FIELD_NEEDS_ESCAPE } from '../../core/records.js';
import { BadCell } from './errors.js';
import type { TextBuffer } from './text-buffer.js';

const BACKSLASH = 0x5c;

/** Copies text that PostgreSQL can store, and returns its field flags. */
export function copyText(out: TextBuffer, text: Uint8Array): number {
  const { length } = text;
  out.reserve(length);
  const { bytes, length: start } = out;
  let seen = 0;
  let special = false;
  for (let at = 0; at < length; at++) {
    const byte = text[at];
    bytes[start + at] = byte;
    seen |= byte;
    if (byte < 0x20 || byte === BACKSLASH) special = true;
  }
  out.length += length;
  if (seen >= 0x80 && !isUtf8(text)) throw new BadCell('is not valid UTF-8');
  if (!special) return 0;
  if (text.includes(0)) throw new BadCell('holds a NUL byte, which PostgreSQL cannot store');
  return FIELD_NEEDS_ESCAPE;
}

export function copyJson(out: TextBuffer, json: Uint8Array): number {
  const start = out.length;
  const flags = copyText(out, json);
  const text = out.bytes.toString('utf8', start, out.length);
  let rewritten: string;
  try {
    rewritten = JSON.stringify(JSON.parse(text));
  } catch {
    throw new BadCell('is not valid JSON');
  }
  if (membersIn(rewritten) < membersIn(text)) {
    throw new BadCell('repeats a key, so a value would be lost');
  }
  return flags | FIELD_JSON;
}

const membersIn = (json: string): number =>
  json.replace(/\\./g, '').replace(/"[^"]*"|[^":]+/g, '').length;
