import { randomBytes, randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { isRemembered } from '../../core/bytes.js';
import { parseSpec } from '../../core/parse-spec.js';
import { blockBytes } from '../../sources/digest.js';
import { listFiles } from '../../steps/input/list-files.js';
import { openFile } from '../../steps/input/open-file.js';
import { sourceOf, sources } from '../../steps/input/registry.js';
import { listContext, spoolChunks } from '../../steps/input/spool.js';
import { openDatabase } from '../../warehouse/database.js';
import { packers } from '../support/archives.js';
import { createDatabase } from '../support/database.js';
import { useS3 } from '../support/s3-server.js';
import { useSshServer } from '../support/ssh-server.js';
import { useWebServer } from '../support/web-server.js';
import { tree } from '../unit/sources/support.js';

const s3 = useS3();
const web = useWebServer();
const ssh = useSshServer();
const access = { kind: 'user', cwd: '/' };
const context = {
  access,
  signal: new AbortController().signal,
  sourceConnections: new Map(),
  db: undefined,
};
beforeAll(async () => {
  const database = await createDatabase();
  await database.query('create schema gapfree');
  context.sourceConnections.set('shop', database.url);
  context.db = openDatabase(database.url);
  return async () => {
    await context.db.close();
    await database.drop();
  };
});

/** For each source: whether it is remembered, and how to put a text where it will find it. */
const samples = {
  inline: { remembered: false, store: (text) => ({ rows: [{ text }] }) },
  query: {
    remembered: false,
    store: (text) => ({ query: `select '${text}'`, connection: 'shop' }),
  },
  standardInput: {
    remembered: false,
    async store(text) {
      const owner = { loadId: randomUUID(), generation: 0 };
      access.standardInput = await spoolChunks(context.db, owner, [Buffer.from(text)]);
      return '-';
    },
  },
  s3: { remembered: true, store: (text) => s3.put('a.csv', text) },
  http: { remembered: true, store: (text) => web.put('/a.csv', text) },
  sftp: {
    remembered: true,
    store(text) {
      access.credentialsFile = ssh.credentialsFile;
      writeFileSync(join(ssh.folder, 'a.csv'), text);
      return `${ssh.origin}/~/a.csv`;
    },
  },
  disk: {
    remembered: true,
    store(text, folder) {
      writeFileSync(join(folder, 'a.csv'), text);
      return join(folder, 'a.csv');
    },
  },
};

async function listOne(source) {
  const { sources: entries } = parseSpec({ source, table: 't' });
  const ref = { loadId: randomUUID(), generation: 1 };
  const listing = await listFiles(entries, listContext(context, ref));
  expect(listing).toMatchObject({ files: [{ source: 0 }], unmatched: [], warnings: [] });
  // Another worker has only what the ledger holds.
  return JSON.parse(JSON.stringify({ entries, file: listing.files[0] }));
}

async function bytesOf(opened, start, end) {
  const chunks = [];
  for await (const chunk of opened.read(start, end)) chunks.push(chunk);
  return Buffer.concat(chunks);
}

test.each(Object.keys(sources))('the source %s conforms', async (name) => {
  const { remembered, store } = samples[name];
  const { top } = tree();
  const text = randomBytes(blockBytes).toString('hex');
  const { entries, file } = await listOne(await store(text, top));
  expect(sourceOf(entries[0], file.path, access)).toBe(sources[name]);
  expect(isRemembered(file)).toBe(remembered);

  const opened = await openFile(file, entries, context);
  const whole = await bytesOf(opened, 0, file.size);
  expect(opened).toMatchObject({ name: file.path, size: whole.length });
  expect(whole.includes(text)).toBe(true);
  await opened.close();

  const again = await openFile(file, entries, context);
  const [start, end] = [blockBytes + 5, 2 * blockBytes];
  expect((await bytesOf(again, start, end)).equals(whole.subarray(start, end))).toBe(true);
  await again.close();

  const later = await listOne(await store(randomBytes(blockBytes).toString('hex'), top));
  expect(later.file).toMatchObject({ path: file.path, size: file.size });
  expect(later.file.version !== file.version).toBe(remembered);
});

test.each(Object.keys(packers))('a member of a %s in S3 is read by ranges', async (kind) => {
  const content = randomBytes(3 * blockBytes);
  const url = await s3.put(`a.${kind}`, await packers[kind]({ 'a.txt': 'a', 'b.csv': content }));
  const { entries, file } = await listOne({ files: url, members: '*.csv' });
  expect(file).toMatchObject({ path: `${url}!/b.csv`, size: content.length });
  const opened = await openFile(file, entries, context);
  for (const start of [2 * blockBytes + 9, 5]) {
    expect((await bytesOf(opened, start, file.size)).equals(content.subarray(start))).toBe(true);
  }
  await opened.close();
  const elsewhere = { access: { kind: 'roots', roots: ['s3://drop/other/'] } };
  await expect(openFile(file, entries, elsewhere)).rejects.toMatchObject({
    code: 'SOURCE_FORBIDDEN',
  });
});
