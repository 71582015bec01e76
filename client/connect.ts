import { Client, Connection, isGrpcServiceError } from '@temporalio/client';
import { GapfreeError, messageOf } from '../core/errors.js';
import { Calls, wasClosed } from './calls.js';
import type { TemporalSettings } from './temporal-settings.js';

/** Outlasts the SDK's retries, so it ends only a request to a Temporal that hangs. */
const patienceMs = 30_000;
const grpcUnimplemented = 12;

/**
 * Throws `TEMPORAL_UNAVAILABLE` within seconds where nothing listens, but waits for a server that is
 * only slow. Close it with `connection.close()`.
 */
export async function connectTemporal(settings: TemporalSettings): Promise<Client> {
  const { connectionOptions, namespace } = settings;
  let connection: Connection | undefined;
  try {
    connection = openConnection(connectionOptions);
    const client = new Client({ connection, namespace });
    // The SDK's own check has one deadline for both cases, and does not say why it failed.
    await patiently(client, () => client.workflowService.getSystemInfo({})).catch((error) => {
      if (error.code !== grpcUnimplemented) throw error;
    });
    return client;
  } catch (error) {
    await connection?.close();
    throw new GapfreeError(
      'TEMPORAL_UNAVAILABLE',
      `Temporal at ${connectionOptions.address} cannot be reached: ${reasonOf(error)}`,
      {
        remedy: 'Check that it runs, and check TEMPORAL_ADDRESS. `gapfree up` starts a local one.',
      },
      { cause: error },
    );
  }
}

function openConnection(options: TemporalSettings['connectionOptions']): Connection {
  const calls = new Calls();
  const connection = Connection.lazy({
    ...options,
    interceptors: [calls.interceptor],
  });
  const close = connection.close.bind(connection);
  connection.close = () => {
    calls.close();
    return close();
  };
  return connection;
}

/** Without a deadline, a request would wait for ever. */
export function patiently<T>(
  client: Client,
  send: () => Promise<T>,
  withinMs: number = patienceMs,
): Promise<T> {
  return client.withDeadline(Date.now() + withinMs, send);
}

/** A request that Temporal refused or did not answer. */
export function temporalFailed(action: string, error: unknown): GapfreeError {
  const remedy = wasClosed(error)
    ? 'Close the client only once its calls have ended, or connect again.'
    : 'Check that it runs, and check TEMPORAL_ADDRESS and TEMPORAL_NAMESPACE.';
  return new GapfreeError(
    'TEMPORAL_UNAVAILABLE',
    `Temporal could not ${action}: ${reasonOf(error)}`,
    { remedy },
    { cause: error },
  );
}

/** The SDK wraps gRPC's errors in ones that say nothing of the cause. */
function reasonOf(error: unknown): string {
  const cause = error instanceof Error ? (error.cause ?? error) : undefined;
  return isGrpcServiceError(cause) ? cause.details : messageOf(error);
}
