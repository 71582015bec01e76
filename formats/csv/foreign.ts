import { GapfreeError } from '../../core/errors.js';

/** Control characters other than white space and those that serve as separators. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what it looks for
const controls = /[\x00-\x08\x0e-\x1b]/g;

/** Refuses a file whose beginning shows that it is not delimited text. */
export function refuseOtherContent(file: string, start: Buffer, delimiter = ','): void {
  const head = start.toString('latin1', 0, 4096);
  const text = delimiter === ',' ? head : head.replaceAll(delimiter, ',');
  const [firstLine] = text.split(/[\r\n]/, 1);
  const count = text.match(controls)?.length ?? 0;
  if (
    firstLine.search(controls) >= 0 ||
    count > 16 + text.length / 16 ||
    text.startsWith('%PDF-')
  ) {
    throw foreign(file, 'is not text: it looks binary or compressed');
  }
  if (/^(?:\[\s*)?\{\s*"/.test(text)) throw foreign(file, 'looks like JSON, not CSV');
  if (/^\s*<(?:\?xml|!doctype|html)/i.test(text)) throw foreign(file, 'is HTML or XML, not CSV');
}

function foreign(file: string, what: string): GapfreeError {
  const remedy = 'Save it as CSV text, or leave it out of the source.';
  return new GapfreeError('BAD_FILE', `The file ${what}.`, { where: { file }, remedy });
}
