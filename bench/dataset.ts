import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, open, readdir, rename, stat } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';

/** Raise it whenever the rows change, so that cached files are not taken for the new ones. */
const revision = 1;
const rowsPerWrite = 10_000;
const firstSecond = Date.UTC(2024, 0, 1) / 1000;
const cities = ['Amsterdam', 'Buenos Aires', 'København', 'Lagos', 'São Paulo', 'Wellington'];

/** `seq` numbers the rows in source order, so a right load gives each the key `seq`. */
export const columns = {
  seq: 'bigint',
  customer: 'integer',
  sku: 'text',
  city: 'text',
  note: 'text',
  price: 'numeric(10,2)',
  paid: 'boolean',
  ordered_at: 'timestamp',
};

export interface Shape {
  rows: number;
  files: number;
}

export interface Dataset {
  folder: string;
  /** In source order. */
  files: string[];
  rows: number;
  bytes: number;
}

/** The same files on every machine, made once and kept in the user's cache folder. */
export async function dataset(shape: Shape): Promise<Dataset> {
  const cache = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'gapfree-bench');
  const folder = join(cache, `v${revision}-${shape.rows}-rows-${shape.files}-files`);
  if (!existsSync(folder)) {
    console.error(`Generating ${folder}`);
    await mkdir(cache, { recursive: true });
    const draft = await mkdtemp(`${folder}.draft-`);
    await generate(draft, shape);
    await rename(draft, folder);
  }
  const files = (await readdir(folder)).sort().map((name) => join(folder, name));
  let bytes = 0;
  for (const file of files) bytes += (await stat(file)).size;
  return { folder, files, rows: shape.rows, bytes };
}

async function generate(folder: string, { rows, files }: Shape): Promise<void> {
  const rowsBefore = (index: number): number => Math.floor((rows * index) / files);
  for (let index = 0; index < files; index++) {
    const file = await open(join(folder, `part-${String(index).padStart(5, '0')}.csv`), 'w');
    await file.appendFile(`${Object.keys(columns).join(',')}\n`);
    const end = rowsBefore(index + 1);
    for (let done = rowsBefore(index); done < end; done += rowsPerWrite) {
      const length = Math.min(rowsPerWrite, end - done);
      await file.appendFile(Array.from({ length }, (_, i) => line(done + i + 1)).join(''));
    }
    await file.close();
  }
}

function line(seq: number): string {
  const noise = Math.imul(seq, 0x9e3779b1) >>> 0;
  const note = seq % 10 === 0 ? `"Fragile, ""this side up"""` : `Standard order ${noise % 1e7}`;
  const orderedAt = new Date((firstSecond + (noise % 31_536_000)) * 1000).toISOString();
  const fields = [
    seq,
    noise % 1_000_000,
    `SKU-${noise.toString(16).padStart(8, '0')}`,
    seq % 50 === 0 ? '' : cities[noise % cities.length],
    note,
    ((noise % 100_000) / 100).toFixed(2),
    noise % 3 !== 0,
    `${orderedAt.slice(0, 10)} ${orderedAt.slice(11, 19)}`,
  ];
  return `${fields.join(',')}\n`;
}
