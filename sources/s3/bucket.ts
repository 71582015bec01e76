import { formatS3Url } from '../../core/s3-url.js';
import { s3Client } from './client.js';
import { s3Error, statusOf } from './errors.js';

export interface S3Object {
  key: string;
  size: number;
  /** Without its quotes, which some stores leave out of listings. */
  etag: string;
  modifiedMs: number;
}

export interface Page {
  objects: S3Object[];
  /** Keys that end in a slash. Only a shallow listing has them. */
  folders: string[];
}

/** A remembered file needs a version, even from a store that sends no ETag. */
export const noEtag = 'no ETag';

export function bareEtag(etag = ''): string {
  return etag.replace(/^"|"$/g, '');
}

/** Asks a store what one bucket holds. */
export class Bucket {
  constructor(readonly name: string) {}

  /** AWS lists a directory bucket, which it marks by its name, only by whole folders. */
  get listsPartOfFolder(): boolean {
    return !/--xa?-s3$/.test(this.name);
  }

  url(key: string): string {
    return formatS3Url({ bucket: this.name, key });
  }

  async head(key: string): Promise<S3Object | undefined> {
    try {
      const answer = await (await s3Client()).headObject({ Bucket: this.name, Key: key });
      return describe(key, answer.ContentLength, answer);
    } catch (error) {
      if (statusOf(error) === 404) return undefined;
      throw s3Error(this.url(key), error);
    }
  }

  /** In no certain order, and without the empty objects that only mark a folder. */
  async *list(prefix: string, depth: 'shallow' | 'deep'): AsyncIterable<Page> {
    const client = await s3Client();
    const Delimiter = depth === 'shallow' ? '/' : undefined;
    let ContinuationToken: string | undefined;
    do {
      const page = await client
        .listObjectsV2({ Bucket: this.name, Prefix: prefix, Delimiter, ContinuationToken })
        .catch((error: unknown) => {
          throw s3Error(this.url(prefix), error);
        });
      yield {
        objects: (page.Contents ?? [])
          .map((entry) => describe(entry.Key ?? '', entry.Size, entry))
          .filter(({ key, size }) => size > 0 || !/(\/|_\$folder\$)$/.test(key)),
        folders: (page.CommonPrefixes ?? []).flatMap(({ Prefix }) => Prefix ?? []),
      };
      ContinuationToken = page.IsTruncated ? page.NextContinuationToken : undefined;
    } while (ContinuationToken);
  }
}

function describe(
  key: string,
  size: number | undefined,
  { ETag, LastModified }: { ETag?: string; LastModified?: Date },
): S3Object {
  return { key, size: size ?? 0, etag: bareEtag(ETag), modifiedMs: LastModified?.getTime() ?? 0 };
}
