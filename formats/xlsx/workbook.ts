import { posix } from 'node:path';
import { GapfreeError } from '../../core/errors.js';
import { unpack } from '../compression/archives.js';
import { type Archive, damagedWorkbook } from './archive.js';
import { type NumberStyle, styleOfCode, styleOfId } from './number-formats.js';
import { parsePart, unescapeText } from './xml.js';

export interface Sheet {
  name: string;
  part: string;
  hidden: boolean;
}

export interface Workbook {
  archive: Archive;
  /** In the order of their tabs, without chart sheets. */
  sheets: Sheet[];
  strings: string[];
  styles: NumberStyle[];
  from1904: boolean;
  /** Its writer asks for every formula to be computed on opening: their results may be made up. */
  stale: boolean;
}

interface Link {
  /** The last word of the relationship's type, which transitional and strict workbooks share. */
  kind: string;
  part: string;
}

const isTrue = (value?: string): boolean => value === '1' || value === 'true';

export async function readWorkbook(archive: Archive): Promise<Workbook> {
  const main = partOf(await readLinks(archive, ''), 'officeDocument');
  if (!main?.endsWith('.xml')) throw notWorkbook(archive, main);
  const links = await readLinks(archive, main);
  const workbook: Workbook = {
    archive,
    sheets: [],
    strings: [],
    styles: [],
    from1904: false,
    stale: false,
  };
  await parsePart(archive, main, {
    open(name, attributes, parent) {
      if (!parent && name !== 'workbook') throw notWorkbook(archive, main);
      if (name === 'workbookPr') workbook.from1904 ||= isTrue(attributes.date1904);
      if (name === 'calcPr') workbook.stale = isTrue(attributes.fullCalcOnLoad);
      if (name !== 'sheet' || parent !== 'sheets') return;
      const id = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1];
      const link = links.get(id ?? '');
      const hidden = (attributes.state ?? 'visible') !== 'visible';
      if (!link && !hidden) throw new Error('a sheet is missing');
      if (link?.kind !== 'worksheet') return;
      workbook.sheets.push({ name: unescapeText(attributes.name ?? ''), part: link.part, hidden });
    },
  });
  if (workbook.sheets.length === 0) throw damagedWorkbook(archive.name, 'it has no sheet of cells');
  const strings = partOf(links, 'sharedStrings');
  if (strings && archive.has(strings)) workbook.strings = await readStrings(archive, strings);
  const styles = partOf(links, 'styles');
  if (styles) workbook.styles = await readStyles(archive, styles);
  return workbook;
}

function notWorkbook(archive: Archive, main?: string): GapfreeError {
  const [what, remedy] =
    main || archive.has('content.xml')
      ? ['an office document, such as .ods or .xlsb', 'Save it as .xlsx or CSV.']
      : ['a zip archive', unpack];
  const problem = `The file is ${what}, and no xlsx workbook.`;
  return new GapfreeError('BAD_FILE', problem, { where: { file: archive.name }, remedy });
}

function partOf(links: Map<string, Link>, kind: string): string | undefined {
  return [...links.values()].find((link) => link.kind === kind)?.part;
}

async function readLinks(archive: Archive, owner: string): Promise<Map<string, Link>> {
  const { dir, base } = posix.parse(owner);
  const part = posix.join(dir, '_rels', `${base}.rels`);
  const links = new Map<string, Link>();
  if (!archive.has(part)) return links;
  await parsePart(archive, part, {
    open(name, { Id = '', Type = '', Target = '' }) {
      if (name !== 'Relationship') return;
      links.set(Id, { kind: posix.basename(Type), part: posix.resolve('/', dir, Target).slice(1) });
    },
  });
  return links;
}

async function readStrings(archive: Archive, part: string): Promise<string[]> {
  const strings: string[] = [];
  let runs = '';
  await parsePart(archive, part, {
    open() {},
    close(name, text, parent) {
      // `rPh` holds a guide to pronunciation, which is not part of the text.
      if (name === 't' && parent !== 'rPh') runs += text;
      if (name !== 'si') return;
      strings.push(unescapeText(runs));
      runs = '';
    },
  });
  return strings;
}

async function readStyles(archive: Archive, part: string): Promise<NumberStyle[]> {
  const custom = new Map<number, NumberStyle>();
  const ids: number[] = [];
  await parsePart(archive, part, {
    open(name, { numFmtId = '0', formatCode = '' }, parent) {
      if (name === 'numFmt' && parent === 'numFmts')
        custom.set(Number(numFmtId), styleOfCode(formatCode));
      if (name === 'xf' && parent === 'cellXfs') ids.push(Number(numFmtId));
    },
  });
  return ids.map((id) => custom.get(id) ?? styleOfId(id));
}
