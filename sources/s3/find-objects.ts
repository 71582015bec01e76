import { GapfreeError } from '../../core/errors.js';
import type { SourceAccess } from '../access.js';
import { alternatives, isGlob, namesMatcher, wildcard } from '../globs.js';
import { Bucket, type S3Object } from './bucket.js';
import { allow, asFolder } from './reach.js';

export interface FoundObject extends S3Object {
  url: string;
}

type Objects = AsyncIterable<S3Object>;

/** The objects of one pattern, by the rules of a disk: a name as written comes before a glob. */
export async function* findObjects(
  pattern: string,
  access: SourceAccess,
): AsyncIterable<FoundObject> {
  const addresses = alternatives(pattern).map((glob) => allow(glob, access));
  for (const { bucket: name, key, root } of addresses) {
    const bucket = new Bucket(name);
    const rest = key.slice(root.length);
    const names = (rest.endsWith('/') ? `${rest}**` : rest).split('/');
    const objects = isGlob(rest) ? matching(bucket, root, names) : literal(bucket, key);
    for await (const object of objects) yield { ...object, url: bucket.url(object.key) };
  }
}

/** The object with this key, else all that the folder of that name holds. */
async function* literal(bucket: Bucket, key: string): Objects {
  let object: S3Object | undefined;
  let refusal: unknown;
  try {
    if (key !== asFolder(key)) object = await bucket.head(key);
  } catch (error) {
    // Credentials that are limited to a folder are refused its name without the slash.
    if (!(error instanceof GapfreeError) || error.transient) throw error;
    refusal = error;
  }
  // An empty object may only mark the folder.
  if (object?.size) return yield object;

  let isFolder = false;
  for await (const inside of below(bucket, asFolder(key), [])) {
    isFolder = true;
    yield inside;
  }
  if (isFolder) return;
  if (refusal) throw refusal;
  if (object?.etag) yield object;
}

/** Lists only the folders that the names can reach. */
async function* matching(bucket: Bucket, folder: string, names: string[]): Objects {
  if (names.length === 0 || names[0] === '**') return yield* below(bucket, folder, names);
  const [name, ...rest] = names;
  if (!isGlob(name)) {
    const key = folder + name;
    return yield* rest.length > 0 ? matching(bucket, `${key}/`, rest) : literal(bucket, key);
  }

  const matches = wildcard(name);
  const nameOf = (key: string): string => key.slice(folder.length).replace(/\/$/, '');
  const fixedStart = bucket.listsPartOfFolder
    ? name.slice(0, name.split('').findIndex(isGlob))
    : '';
  let entries: { key: string; object?: S3Object }[] = [];
  for await (const page of bucket.list(folder + fixedStart, 'shallow')) {
    const objects = rest.length > 0 ? [] : page.objects.map((object) => ({ ...object, object }));
    const all = [...objects, ...page.folders.map((key) => ({ key }))];
    entries.push(...all.filter(({ key }) => matches(nameOf(key))));
  }
  const asWritten = entries.filter(({ key }) => nameOf(key) === name);
  if (asWritten.length > 0) entries = asWritten;
  for (const { key, object } of entries) {
    if (object) yield object;
    else yield* matching(bucket, key, rest);
  }
}

/** One listing of everything in the folder, held against the names. */
async function* below(bucket: Bucket, folder: string, names: string[]): Objects {
  const matches = namesMatcher(names);
  for await (const { objects } of bucket.list(folder, 'deep')) {
    yield* objects.filter(({ key }) => matches(key.slice(folder.length)));
  }
}
