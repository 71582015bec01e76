import type { S3 } from '@aws-sdk/client-s3';
import { GapfreeError, messageOf } from '../../core/errors.js';
import { formatS3Url, splitS3Url } from '../../core/s3-url.js';
import type { Move, Mover, Stamp } from '../mover.js';
import { Bucket, noEtag } from './bucket.js';
import { s3Client } from './client.js';
import { s3Error, statusOf } from './errors.js';
import { allow } from './reach.js';

/** One request copies at most 5 GiB, and must answer before the socket times out. */
const defaultPartBytes = 1024 ** 3;

/** Not every store honours conditions, so each is also checked just before its request. */
export function s3Mover(partBytes = defaultPartBytes): Mover {
  return {
    resolve: async (name, access) => formatS3Url(allow(name, access)),
    look,
    async move(move) {
      const { file, to } = move;
      const client = await s3Client();
      try {
        if (!move.isCopied) {
          if (await look(to)) return false;
          await (file.size > partBytes ? copyParts(client, move, partBytes) : copy(client, move));
        }
        await move.onCopied();
        if ((await look(to))?.size !== file.size) return false;
        if ((await look(file.path))?.version !== file.version) return false;
        await client.deleteObject({ ...objectAt(file.path), IfMatch: etagOf(file) });
        return true;
      } catch (error) {
        if ([409, 412].includes(statusOf(error) ?? 0)) return false;
        throw explain(file.path, error);
      }
    },
  };
}

async function look(path: string): Promise<Stamp | undefined> {
  const { bucket, key } = splitS3Url(path);
  const object = await new Bucket(bucket).head(key);
  return object && { size: object.size, version: object.etag || noEtag };
}

async function copy(client: S3, { file, to, signal }: Move): Promise<void> {
  await client.copyObject(
    { ...objectAt(to), ...copySource(file), IfNoneMatch: '*' },
    { abortSignal: signal },
  );
}

async function copyParts(client: S3, { file, to, signal }: Move, partBytes: number): Promise<void> {
  const { ContentType, ContentEncoding, Metadata } = await client.headObject(objectAt(file.path));
  const { UploadId } = await client.createMultipartUpload({
    ...objectAt(to),
    ContentType,
    ContentEncoding,
    Metadata,
  });
  const upload = { ...objectAt(to), UploadId };
  try {
    const Parts = [];
    for (let start = 0, PartNumber = 1; start < file.size; start += partBytes, PartNumber++) {
      const CopySourceRange = `bytes=${start}-${Math.min(start + partBytes, file.size) - 1}`;
      const { CopyPartResult } = await client.uploadPartCopy(
        { ...upload, ...copySource(file), PartNumber, CopySourceRange },
        { abortSignal: signal },
      );
      Parts.push({ PartNumber, ETag: CopyPartResult?.ETag });
    }
    await client.completeMultipartUpload({
      ...upload,
      MultipartUpload: { Parts },
      IfNoneMatch: '*',
    });
  } catch (error) {
    await client.abortMultipartUpload(upload).catch(() => {});
    throw error;
  }
}

function objectAt(path: string): { Bucket: string; Key: string } {
  const { bucket, key } = splitS3Url(path);
  return { Bucket: bucket, Key: key };
}

function copySource(file: Move['file']): { CopySource: string; CopySourceIfMatch?: string } {
  const { bucket, key } = splitS3Url(file.path);
  const CopySource = [bucket, ...key.split('/')].map(encodeURIComponent).join('/');
  return { CopySource, CopySourceIfMatch: etagOf(file) };
}

function etagOf({ version }: Stamp): string | undefined {
  return version === noEtag ? undefined : `"${version}"`;
}

function explain(file: string, error: unknown): GapfreeError {
  const known = s3Error(file, error);
  if (known.transient || known === error) return known;
  const status = statusOf(error);
  const reason = status
    ? `the store answered ${status} (${(error as Error).name})`
    : messageOf(error);
  return new GapfreeError('SOURCE_UNREADABLE', `This object cannot be moved: ${reason}.`, {
    where: { file },
    remedy:
      "Check the archive's bucket, and that the credentials allow s3:PutObject and s3:DeleteObject.",
  });
}
