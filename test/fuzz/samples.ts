import { workbook } from '../support/workbook.js';

const records = [
  { id: 1, tree: 'ash', planted: '2031-03-30', tags: ['tall', { by: null }] },
  { id: 2, tree: 'é "elm"\n\\', height: -1.5e3, felled: true },
  { tree: '🌳', id: 3, seen: '2031-03-30T02:30:00Z', note: {} },
];

/** Valid files, by name. */
export const texts: Record<string, string> = {
  'plain.csv': 'id,tree,height,planted\n1,ash,3.5,2031-03-30\n2,elm,,2031-04-01\n3,yew,12,\n',
  'quoted.csv': '\ufeff"id","note"\r\n1,"a ""b""\r\nc"\r\n2,"é, 🌳"\r\n3,""\r\n',
  'report.csv':
    'Trees by plot\n\nplot;mass;day\n;kg;\nA;1.234,5;30.03.2031\nB;7,25;01.04.2031\nTotal;1.241,75;\n',
  'hinted.csv': "sep=|\n# exported\n'a'|'b'|\n'1'|'yes'|\n'2'|'no'|\n",
  'escaped.csv': 'id, note, price\n1, "a \\"b\\"", $5.00\n2, "c\\\\", (7)\n',
  'decimals.csv': '1,5\n2,25\n1 000,5\n',
  'bare.tsv': '1\t03/04/2031 2:30 PM\tNULL\n2\t25/04/2031 11:00 AM\t1e5\n',
  'lines.jsonl': `${records.map((record) => JSON.stringify(record)).join('\n')}\n`,
  'sparse.jsonl': '{"k1":1}\n{"k2":"\\u00e9\\ud83c\\udf33"}\n{}\n{"k3":[1],"k1":null}\n',
  'array.json': JSON.stringify(records),
  'pretty.json': JSON.stringify(records, null, 2),
  'wrapped.json': JSON.stringify({ data: records, next: null }),
};

export const workbooks: Buffer[] = [
  workbook({
    sheets: {
      Trees: [
        ['id', 'tree', 'felled'],
        [1, 'ash', true],
        [2.5, 'é_x000D_', null],
      ],
    },
  }),
  workbook({
    sheets: {
      Report: [
        ['Trees by plot'],
        [],
        [{ xml: 't="s"><v>0</v>' }, 'day', 'took', 'code'],
        [
          { xml: 't="s"><v>1</v>' },
          { xml: 's="1"><v>47937.5</v>' },
          { xml: 's="2"><v>1.25</v>' },
          { xml: 's="3"><v>42</v>' },
        ],
        [
          { xml: 't="str"><f>A4</f><v>B</v>' },
          { xml: 't="d"><v>2031-03-30T00:00:00</v>' },
          { xml: 't="e"><v>#N/A</v>' },
          { xml: '><f>1-1</f><v>0</v>' },
        ],
      ],
      Notes: [['note'], ['none']],
    },
    hidden: ['Notes'],
    formats: [14, '[h]:mm', '00000'],
    strings: ['<t>plot</t>', '<r><t>A</t></r><r><t>1</t></r><rPh><t>a</t></rPh>'],
    settings: '<workbookPr date1904="1"/><calcPr fullCalcOnLoad="1"/>',
  }),
];
