import type { Member, SourceFile } from '../../../core/bytes.js';
import { decompress } from '../../../formats/compression/codecs.js';
import type { SourceAccess } from '../../../sources/access.js';
import { fileChanged } from '../../../sources/errors.js';
import type { OpenContext, Source } from '../../../sources/source.js';
import { type BlockReader, StoreReader, UnpackedReader } from './block-readers.js';

/** Members are opened one after another, so an archive stays open this long for the next. */
const lingerMs = 1000;
const mostIdle = 2;

export interface OpenArchive {
  /** What the offsets of its members refer to. */
  content: BlockReader;
  close(): Promise<void>;
}

interface Shared {
  opening: Promise<OpenArchive>;
  users: number;
  timer?: NodeJS.Timeout;
}

export interface Loan {
  content: BlockReader;
  /** After a failure nobody else gets this archive, so that a retry opens it anew. */
  giveBack(failed: boolean): void;
}

/** By access, so that no load reads through an archive that another's roots allowed. */
const open = new WeakMap<SourceAccess, Map<string, Shared>>();

export async function borrowArchive(
  source: Source,
  file: SourceFile,
  { archive }: Member,
  context: OpenContext,
): Promise<Loan> {
  const all = open.get(context.access) ?? new Map<string, Shared>();
  open.set(context.access, all);
  const key = JSON.stringify([archive, file.version, file.spool]);
  const shared = all.get(key) ?? { opening: openArchive(source, file, archive, context), users: 0 };
  all.set(key, shared);
  clearTimeout(shared.timer);
  shared.users++;

  function giveBack(failed: boolean): void {
    if (failed && all.get(key) === shared) all.delete(key);
    if (--shared.users > 0) return;
    if (all.get(key) === shared) shared.timer = setTimeout(retire, lingerMs, key, shared).unref();
    else retire(key, shared);
    const idle = [...all].filter(([, { users }]) => users === 0);
    for (const oldest of idle.slice(0, -mostIdle)) retire(...oldest);
  }

  function retire(name: string, idle: Shared): void {
    clearTimeout(idle.timer);
    if (all.get(name) === idle) all.delete(name);
    // It was only read, so a failure to close it loses nothing.
    idle.opening.then(({ close }) => close()).catch(() => {});
  }

  try {
    return { content: (await shared.opening).content, giveBack };
  } catch (error) {
    giveBack(true);
    throw error;
  }
}

async function openArchive(
  source: Source,
  file: SourceFile,
  { path, size, unpackedSize }: Member['archive'],
  context: OpenContext,
): Promise<OpenArchive> {
  const store = await source.open({ ...file, path, size, member: undefined }, context);
  const packed = new StoreReader(store);
  if (unpackedSize === undefined) return { content: packed, close: () => packed.close() };
  const content = new UnpackedReader(
    path,
    unpackedSize,
    () => decompress(packed, 'gzip'),
    () => fileChanged(path, 'it unpacks to another size'),
  );
  return { content, close: () => content.close().finally(() => packed.close()) };
}
