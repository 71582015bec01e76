import { GapfreeError } from './errors.js';

/** The key is taken as written: nothing in it is percent-decoded. */
export interface S3Address {
  bucket: string;
  key: string;
}

export function isS3Url(text: string): boolean {
  return /^s3:\/\//i.test(text);
}

export function formatS3Url({ bucket, key }: S3Address): string {
  return `s3://${bucket}/${key}`;
}

export function splitS3Url(url: string): S3Address {
  const [bucket, ...names] = url.slice('s3://'.length).split('/');
  return { bucket, key: names.join('/') };
}

/** A secret may hold a slash, so whatever is not a bucket's name may be part of one. */
export function isPlainS3Url(url: string): boolean {
  const signed = /[?&](X-Amz-(Credential|Signature|Security-Token)|AWSAccessKeyId|Signature)=/i;
  return /^[a-z\d][\w.-]*$/i.test(splitS3Url(url).bucket) && !signed.test(url);
}

/** Throws `INVALID_SPEC`, without echoing the URL. Other paths pass. */
export function refuseS3Credentials(pattern: string): void {
  if (!isS3Url(pattern) || isPlainS3Url(pattern)) return;
  throw new GapfreeError(
    'INVALID_SPEC',
    'An s3:// source holds credentials, or does not begin with the name of a bucket.',
    {
      remedy:
        "Write it as s3://BUCKET/KEY. Credentials and the endpoint belong in the worker's " +
        'environment: AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY and AWS_ENDPOINT_URL.',
    },
  );
}
