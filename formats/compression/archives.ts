import { GapfreeError } from '../../core/errors.js';

const recompress = 'Decompress it, or compress it with gzip or zstd.';
const repack = 'Unpack it, or pack its files as zip, tar or tar.gz.';
/** For a zip or tar that was not opened as a folder. */
export const unpack =
  'To load its files, end its name in .zip, .tar or .tar.gz, as fits. ' +
  'Unpack it if it is inside another archive, or compressed in another way.';

const archives = [
  {
    at: 0,
    magic: /^425a683.(?:314159265359|177245385090)/,
    what: 'compressed with bzip2',
    remedy: recompress,
  },
  { at: 0, magic: /^fd377a585a00/, what: 'compressed with xz', remedy: recompress },
  { at: 0, magic: /^04224d18/, what: 'compressed with LZ4', remedy: recompress },
  { at: 0, magic: /^377abcaf271c/, what: 'a 7z archive', remedy: repack },
  { at: 0, magic: /^526172211a07/, what: 'a RAR archive', remedy: repack },
  { at: 257, magic: /^7573746172(?:00|202000)/, what: 'a tar archive', remedy: unpack },
  {
    at: 0,
    magic: /^d0cf11e0a1b11ae1/,
    what: 'an old .xls workbook, or an Office file with a password',
    remedy: 'Save it as .xlsx, without a password.',
  },
];

/** Refuses, by name, the containers that gapfree does not open. */
export function refuseArchive(file: string, head: Buffer): void {
  const found = archives.find(({ at, magic }) => magic.test(head.toString('hex', at, at + 10)));
  if (!found) return;
  const { what, remedy } = found;
  throw new GapfreeError('BAD_FILE', `The file is ${what}.`, { where: { file }, remedy });
}
