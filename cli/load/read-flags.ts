import { Option } from 'commander';
import { repeated } from '../options.js';

/** The flags that set a field of every source, each named like its field. */
export function readFlags(): Option[] {
  return [
    new Option(
      '--format <format>',
      'how to read the files: csv, jsonl, json, parquet or xlsx (default: detected)',
    ),
    new Option('--compression <codec>', 'gzip, zstd or none (default: detected)'),
    new Option('--sheet <name>', 'the sheet of a workbook (default: the first)'),
    new Option('--records <path>', 'where a JSON document keeps its records, such as data.items'),
    new Option(
      '--encoding <name>',
      'such as utf-8, windows-1251 or shift_jis (default: UTF-8, UTF-16 or Windows-1252, detected)',
    ),
    new Option(
      '--delimiter <text>',
      'what separates fields, such as ; or ~|~, or tab, space or \\x01 (default: detected)',
    ).argParser(parseDelimiter),
    new Option(
      '--dialect <name>',
      'mysql or postgres, for the text that INTO OUTFILE or COPY writes',
    ),
    new Option('--quote <character>', 'what encloses a field, or an empty string for nothing'),
    new Option('--escape <character>', 'a backslash, or the quote if quotes are doubled'),
    new Option('--header', 'the first row holds the names (default: detected)'),
    new Option('--no-header', 'the first row is data'),
    new Option('--skip-rows <count>', 'the lines above the header (default: detected)').argParser(
      Number,
    ),
    new Option(
      '--header-rows <count>',
      'the row of names, and those under it to pass over',
    ).argParser(Number),
    new Option('--join-headers', 'name each column from all the header rows'),
    new Option('--skip-footer <count>', 'the lines to leave out at the end').argParser(Number),
    new Option(
      '--trailer <template>',
      'the last line, to check: such as TRAILER,{rows},{sum:amount}',
    ),
    new Option(
      '--short-rows <policy>',
      'a row that lacks its last fields: reject, or pad with NULL (default: reject)',
    ),
    new Option('--trim', 'drop the spaces around text'),
    new Option('--no-trim', 'keep them, even if every separator is padded'),
    new Option('--members <glob>', 'the files to load from each zip or tar archive (default: all)'),
    new Option('--min-age <duration>', 'pass over files changed more recently, such as 5m'),
    new Option('--archive-to <folder>', 'move files there once their load is published'),

    new Option('--nulls <word>', 'a word that means NULL; repeat for more').argParser(repeated),
    new Option('--decimal <mark>', 'the mark before decimals: . or , (default: detected)'),
    new Option('--date-order <order>', 'dmy, mdy or ymd (default: detected)'),
    new Option('--time-zone <zone>', 'the zone of times without an offset, such as Europe/Oslo'),
  ];
}

/** Lets a shell user spell the characters that are hard to type. */
export function parseDelimiter(text: string): string {
  if (text === 'tab') return '\t';
  if (text === 'space') return ' ';
  return text
    .replaceAll('\\t', '\t')
    .replace(/\\(?:x|u00)([\da-f]{2})|\\([0-7]{3})/gi, (_, hex?: string, octal?: string) =>
      String.fromCharCode(Number(hex ? `0x${hex}` : `0o${octal}`)),
    );
}
