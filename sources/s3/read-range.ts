import type { Readable } from 'node:stream';
import type { SourceFile } from '../../core/bytes.js';
import { splitS3Url } from '../../core/s3-url.js';
import { fileChanged, unreadable } from '../errors.js';
import { bareEtag } from './bucket.js';
import { s3Client } from './client.js';
import { s3Error, statusOf, unavailable } from './errors.js';

/** The SDK repeats a request that fails, but not one whose body breaks off. */
const bodyAttempts = 3;

/** Exactly these bytes of the version that was listed. */
export async function readRange(file: SourceFile, start: number, end: number): Promise<Buffer> {
  for (let attempt = 0; attempt < bodyAttempts; attempt++) {
    const body = await request(file, start, end);
    const chunks: Buffer[] = await body.toArray().catch(() => []);
    const bytes = Buffer.concat(chunks);
    if (bytes.length === end - start) return bytes;
  }
  throw unavailable(file.path, 'its answer broke off');
}

async function request(file: SourceFile, start: number, end: number): Promise<Readable> {
  const { path, version, size } = file;
  const { bucket, key } = splitS3Url(path);
  const range = `${start}-${end - 1}`;
  const client = await s3Client();
  const answer = await client
    .getObject({ Bucket: bucket, Key: key, Range: `bytes=${range}`, IfMatch: `"${version}"` })
    .catch((error: unknown) => {
      const status = statusOf(error);
      if (status === 404) throw fileChanged(path, 'it no longer exists');
      if (status === 412 || status === 416)
        throw fileChanged(path, 'it was overwritten or deleted');
      throw s3Error(path, error);
    });

  // Not every compatible store honours If-Match and Range.
  const body = answer.Body as Readable;
  const isSameVersion = bareEtag(answer.ETag) === version;
  const isSameRange = answer.ContentRange
    ? answer.ContentRange === `bytes ${range}/${size}`
    : end - start === size && answer.ContentLength === size;
  if (isSameVersion && isSameRange) return body;
  body.destroy();
  if (!isSameVersion) throw fileChanged(path, 'it was overwritten');
  throw unreadable(
    path,
    'The object store sent other bytes than the range that was asked for.',
    'Use a store, and a proxy, that support ranged reads.',
  );
}
