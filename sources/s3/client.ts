import type { S3 } from '@aws-sdk/client-s3';

const connectionTimeout = 10_000;
/** The only timeout of the SDK that notices a stalled body. */
const socketTimeout = 60_000;

const clients = new Map<string, Promise<S3>>();

/** The client for this process's environment. The SDK is large, so the first call loads it. */
export function s3Client(): Promise<S3> {
  const endpoint = process.env.AWS_ENDPOINT_URL_S3 || process.env.AWS_ENDPOINT_URL || '';
  const client = clients.get(endpoint) ?? createClient(endpoint);
  clients.set(endpoint, client);
  return client;
}

async function createClient(endpoint: string): Promise<S3> {
  // It concerns later releases of the SDK, and ours is pinned.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  const sdk = await import('@aws-sdk/client-s3');
  return new sdk.S3({
    // Without a region any will do: AWS redirects to the bucket's, and most other stores have none.
    region: await new sdk.S3({}).config.region().catch(() => 'us-east-1'),
    followRegionRedirects: true,
    forcePathStyle: endpoint !== '',
    // An object's checksum does not describe a range of it, yet some stores send it with one.
    responseChecksumValidation: 'WHEN_REQUIRED',
    requestHandler: { connectionTimeout, socketTimeout },
  });
}
