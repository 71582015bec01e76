import { zipSync } from 'fflate';

/** `xml` is what follows `<c` and its place, such as `t="e"><v>#N/A</v>`. */
export type CellSpec = string | number | boolean | null | { xml: string };

export interface WorkbookSpec {
  /** Each sheet's rows, by its name. */
  sheets: Record<string, CellSpec[][]>;
  hidden?: string[];
  /** The number formats, by code or id. A cell's `s="1"` is the first. */
  formats?: (string | number)[];
  /** The XML inside each shared string. */
  strings?: string[];
  /** More XML for the workbook's own part. */
  settings?: string;
}

const relations = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
const main = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"';

const escaped = (text: string): string =>
  text.replace(/[&<"\r]/g, (character) => `&#${character.charCodeAt(0)};`);

function cellXml(cell: CellSpec, place: string): string {
  if (cell === null) return '';
  if (typeof cell === 'object') return `<c r="${place}" ${cell.xml}</c>`;
  if (typeof cell === 'number') return `<c r="${place}"><v>${cell}</v></c>`;
  if (typeof cell === 'boolean') return `<c r="${place}" t="b"><v>${Number(cell)}</v></c>`;
  return `<c r="${place}" t="inlineStr"><is><t xml:space="preserve">${escaped(cell)}</t></is></c>`;
}

function sheetXml(rows: CellSpec[][]): string {
  const body = rows.map((cells, row) => {
    const xml = cells.map((cell, column) =>
      cellXml(cell, `${String.fromCharCode(65 + column)}${row + 1}`),
    );
    return `<row r="${row + 1}">${xml.join('')}</row>`;
  });
  return `<worksheet ${main}><sheetData>${body.join('')}</sheetData></worksheet>`;
}

function linksXml(links: string[][]): string {
  const body = links.map(
    ([kind, target], id) =>
      `<Relationship Id="r${id}" Type="${relations}/${kind}" Target="${target}"/>`,
  );
  return `<Relationships>${body.join('')}</Relationships>`;
}

/** Writes as much of an xlsx file, of up to 26 columns, as a reader of values needs. */
export function workbook({
  sheets,
  hidden = [],
  formats = [],
  strings = [],
  settings = '',
}: WorkbookSpec): Buffer {
  const names = Object.keys(sheets);
  const tabs = names.map(
    (name, id) =>
      `<sheet name="${escaped(name)}" state="${hidden.includes(name) ? 'hidden' : 'visible'}" r:id="r${id}"/>`,
  );
  const codes = formats.map((code, at) =>
    typeof code === 'string'
      ? `<numFmt numFmtId="${164 + at}" formatCode="${escaped(code)}"/>`
      : '',
  );
  const styles = formats.map(
    (code, at) => `<xf numFmtId="${typeof code === 'string' ? 164 + at : code}"/>`,
  );
  const parts = {
    '_rels/.rels': linksXml([['officeDocument', 'xl/workbook.xml']]),
    'xl/_rels/workbook.xml.rels': linksXml([
      ...names.map((_, id) => ['worksheet', `sheet${id}.xml`]),
      ['styles', '/xl/styles.xml'],
      ['sharedStrings', 'strings.xml'],
    ]),
    'xl/workbook.xml': `<workbook ${main} xmlns:r="${relations}">${settings}<sheets>${tabs.join('')}</sheets></workbook>`,
    'xl/styles.xml': `<styleSheet ${main}><numFmts>${codes.join('')}</numFmts><cellXfs><xf/>${styles.join('')}</cellXfs></styleSheet>`,
    'xl/strings.xml': `<sst ${main}>${strings.map((xml) => `<si>${xml}</si>`).join('')}</sst>`,
    ...Object.fromEntries(names.map((name, id) => [`xl/sheet${id}.xml`, sheetXml(sheets[name])])),
  };
  const files = Object.entries(parts).map(([name, xml]) => [name, Buffer.from(xml)]);
  return Buffer.from(zipSync(Object.fromEntries(files), { level: 1, mtime: '2030-01-01' }));
}
