import { GapfreeError, messageOf } from '../../core/errors.js';
import { codeOf, isNetworkFault, unreadable } from '../errors.js';

const transientNames = /^(RequestTimeout|SlowDown|Throttl|TimeoutError)/;

export function statusOf(error: unknown): number | undefined {
  return (error as { $metadata?: { httpStatusCode?: number } }).$metadata?.httpStatusCode;
}

export function unavailable(file: string, reason: string): GapfreeError {
  return new GapfreeError('SOURCE_UNAVAILABLE', `The object store is unavailable: ${reason}.`, {
    where: { file },
    remedy: "Check the store, the network and the worker's AWS_ENDPOINT_URL, then load again.",
  });
}

/** Sorts a failed request by whether waiting can cure it. A store's own text may quote a key id. */
export function s3Error(file: string, error: unknown): GapfreeError {
  if (error instanceof GapfreeError) return error;
  const { name } = error as Error;
  const status = statusOf(error) ?? 0;
  const answer = `it answered ${status}${name.startsWith('Unknown') ? '' : ` (${name})`}`;
  const code = codeOf(error instanceof AggregateError ? error.errors[0] : error);

  if (isNetworkFault(code)) return unavailable(file, `the connection failed (${code})`);
  if (status >= 500 || status === 408 || status === 429 || transientNames.test(name)) {
    return unavailable(file, status ? answer : 'it did not answer in time');
  }
  if (name === 'CredentialsProviderError') {
    return unreadable(
      file,
      'The worker has no credentials for S3.',
      'Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE, or give the worker a role.',
    );
  }
  if (name === 'NoSuchBucket') {
    return unreadable(
      file,
      'This bucket does not exist.',
      "Check its name, and the worker's AWS_ENDPOINT_URL.",
    );
  }
  if (name === 'InvalidObjectState') {
    return unreadable(file, 'This object is archived.', 'Restore it, then load again.');
  }
  const reason = status >= 300 ? answer : code || messageOf(error).replace(/\.$/, '');
  return unreadable(
    file,
    `This cannot be read from the object store: ${reason}.`,
    "Check the worker's AWS_* variables, and that its credentials allow s3:GetObject and s3:ListBucket.",
  );
}
