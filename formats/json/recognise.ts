import { streamEncodingOf } from '../csv/encoding.js';
import type { Layout } from './scanner.js';

/** Stricter than a bracket, with which a header such as `[id],[name]` also begins. */
const arrayStart = /^\[\s*(?:[{[]|\]\s*$|(?:"[^"]*"|-?[\d.]+|true|false|null)\s*(?:,|\]\s*$)|$)/;
const objectStart = /^\{\s*(?:["}]|$)/;
/** Comments and Markdown fences. They are errors, but must not make JSON pass for CSV. */
const preamble = /^(?:(?:\/\/|#|```).*\r?\n\s*|\/\*[\s\S]*?\*\/\s*)+/;
const strings = /"(?:[^"\\]|\\.)*"?/g;

export function isNamedAsLines(name: string): boolean {
  return /\.(?:jsonl|ndjson)(?:\.\w+)?$/i.test(name);
}

/** Undefined for what is not JSON. The name counts only where the beginning is broken. */
export function layoutOf(head: Buffer, name: string): Layout | undefined {
  if (!head.includes('{') && !head.includes('[') && !isNamedAsLines(name)) return undefined;
  const utf16 = streamEncodingOf(head, undefined);
  const decoded = utf16 ? new TextDecoder(utf16).decode(head) : head.toString();
  const text = decoded.trimStart().replace(preamble, '');
  if (arrayStart.test(text)) return 'document';
  const [first, second = ''] = text.split(/\s*\n/, 2);
  const isWholeLine = /^\{.*\}\s*$/.test(second);
  if (!objectStart.test(text)) {
    if (isNamedAsLines(name)) return 'lines';
    if (isWholeLine && objectStart.test(second) && !/\.[ct]sv\b/i.test(name)) return 'lines';
    return /\.json$/i.test(name) && /^[{[]/.test(text) ? 'document' : undefined;
  }

  const skeleton = first.replace(strings, '""');
  if (/\}\s*\{/.test(skeleton)) return 'document';
  const isOpen = skeleton.split(/[{[]/).length > skeleton.split(/[}\]]/).length;
  if (!isOpen || first === text) return 'lines';
  if (isNamedAsLines(name) && !/[{[]$/.test(first)) return 'lines';
  // A whole object that is no element of a list shows that the first line is merely cut short.
  return isWholeLine && !first.endsWith('[') ? 'lines' : 'document';
}
