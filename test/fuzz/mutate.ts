import type { Random } from '../soak/random.js';

/** Text here has one character for each byte. */
type Mutation = (text: string, random: Random) => string;

const mostAddedBytes = 128 * 1024;

const marks = [
  ...'"\',;|\t\r\n\\ {}[]:<>&#/.-0\0\x1a\x80\xc3\xff',
  ...['\r\n', '""', '\xef\xbb\xbf', '\xff\xfe', '\xed\xa0\x80', '\\u0000', '\\ud800', '<![CDATA['],
];
const values = [
  ...['', ' ', '0', '-1', '60', '1e999', '1e-999', '4294967296', '9223372036854775808', 'NaN'],
  ...['null', 'true', '__proto__', 'xmin', '1,234', '0000-00-00', '9999-12-31 24:00:00+99'],
  ...['A0', 'XFD1', 'ZZZZ9', 's', 'b', 'd', 'e', 'inlineStr', '_x0000_', '_xD800_', '&#10;', '..'],
];

function onSpan(change: (span: string, random: Random) => string): Mutation {
  return (text, random) => {
    const start = random.int(0, text.length);
    const end = start + random.pick([0, 1, 1, 2, 8, 40]);
    return text.slice(0, start) + change(text.slice(start, end), random) + text.slice(end);
  };
}

function onMatch(pattern: RegExp, change: (match: string, random: Random) => string): Mutation {
  return (text, random) => {
    const matches = [...text.matchAll(pattern)];
    if (matches.length === 0) return text;
    const { 0: match, index } = random.pick(matches);
    return text.slice(0, index) + change(match, random) + text.slice(index + match.length);
  };
}

/** Long runs show what is slower than linear. Numbered copies make new keys, columns and rows. */
function repeat(text: string, random: Random): string {
  const wanted = random.chance(0.9) ? random.pick([2, 3, 20]) : random.pick([300, 1700, 100_000]);
  const length = Math.min(wanted, Math.ceil(mostAddedBytes / (text.length + 1)));
  if (random.chance(0.5)) return text.repeat(length);
  return Array.from({ length }, (_, at) =>
    text.replace(/(?<=r="[A-Z]*|"k)\d+|^\w+/g, (old) =>
      /^\d/.test(old) ? String(Number(old) + at) : old + at,
    ),
  ).join('');
}

const anyValue = (_: string, random: Random): string => random.pick(values);
const anyByte = (_: string, random: Random): string => String.fromCharCode(random.int(0, 255));
const nothing = (): string => '';

export const ofBytes: Mutation[] = [
  onSpan(anyByte),
  onSpan(nothing),
  onSpan(repeat),
  onSpan((_, random) => random.pick(marks)),
  onSpan((span, random) => repeat(random.pick(marks), random) + span),
  (text, random) => {
    const at = random.int(0, text.length);
    return text.slice(0, at) + anyByte('', random) + text.slice(at + 1);
  },
  (text, random) => text.slice(0, random.int(0, text.length)),
];

export const ofText: Mutation[] = [
  ...ofBytes,
  onMatch(/[\w.-]+/g, anyValue),
  onMatch(/[\w.-]+/g, repeat),
  onMatch(/[\w.-]+/g, (word, random) => word + repeat(' ', random) + random.pick(marks)),
  onMatch(/[^\n,;]{0,80}[,;]/g, repeat),
  onMatch(/^.*\r?\n/gm, repeat),
  onMatch(/^.*\r?\n/gm, nothing),
];

const xmlValue = /(?<==")[^"]*|(?<=>)[^<]+/g;
const xmlElement = /<\w{1,20}[^<>]*\/>|<(c|si|v|t|f)\b[^<>]*>.{0,200}?<\/\1>/g;
const xmlRow = /<row\b.{0,1000}?<\/row>/g;

/** Most of these leave the XML well formed, so that they get past its parser. */
export const ofXml: Mutation[] = [
  (text, random) => random.pick(ofBytes)(text, random),
  onMatch(xmlValue, anyValue),
  onMatch(/(?<=<[vt]>| [rst]=")[^<"]*/g, anyValue),
  onMatch(xmlValue, repeat),
  onMatch(/ \w+="[^"]*"/g, nothing),
  onMatch(xmlElement, nothing),
  onMatch(xmlElement, (element, random) => repeat(element.replace(/ r="\w*"/, ''), random)),
  onMatch(xmlRow, nothing),
  onMatch(xmlRow, (row, random) => repeat(row.replace(/ r="\w*"/g, ''), random)),
];

export function mutate(bytes: Uint8Array, mutations: Mutation[], random: Random): Buffer {
  let text = Buffer.from(bytes).toString('latin1');
  for (let left = random.pick([1, 1, 2, 3, 6]); left > 0; left--) {
    text = random.pick(mutations)(text, random);
  }
  return Buffer.from(text, 'latin1');
}
