import { Client, Connection, isGrpcServiceError } from '@temporalio/client';
import { GapfreeError, messageOf } from '../core/errors.js';
import type { TemporalSettings } from './temporal-settings.js';

const connectTimeoutMs = 3000;

/** Answers promptly, or throws `TEMPORAL_UNAVAILABLE`. Close it with `connection.close()`. */
export async function connectTemporal(settings: TemporalSettings): Promise<Client> {
  const { connectionOptions, namespace } = settings;
  let connection: Connection | undefined;
  try {
    connection = Connection.lazy({ ...connectionOptions, connectTimeout: connectTimeoutMs });
    await connection.ensureConnected();
    return new Client({ connection, namespace });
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

/** A request that Temporal refused or did not answer. */
export function temporalFailed(action: string, error: unknown): GapfreeError {
  return new GapfreeError(
    'TEMPORAL_UNAVAILABLE',
    `Temporal could not ${action}: ${reasonOf(error)}`,
    { remedy: 'Check that it runs, and check TEMPORAL_ADDRESS and TEMPORAL_NAMESPACE.' },
    { cause: error },
  );
}

/** The SDK wraps gRPC's errors in ones that say nothing of the cause. */
function reasonOf(error: unknown): string {
  const cause = error instanceof Error ? error.cause : undefined;
  return isGrpcServiceError(cause) ? cause.details : messageOf(error);
}
