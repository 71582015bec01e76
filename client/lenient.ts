import { Client } from '@temporalio/client';
import type { LoadedDataConverter, Payload } from '@temporalio/common';

const twins = new WeakMap<Client, Client>();

/**
 * The same client, except that it reads a payload that it cannot decode as undefined. The SDK decodes
 * the memo and input of all that it lists or describes, and another program may have encrypted those.
 */
export function lenient(client: Client): Client {
  const { namespace, identity, interceptors, loadedDataConverter } = client.options;
  const twin =
    twins.get(client) ??
    new Client({
      connection: client.connection,
      namespace,
      identity,
      interceptors,
      dataConverter: forgiving(loadedDataConverter),
    });
  twins.set(client, twin);
  return twin;
}

function forgiving(strict: LoadedDataConverter): LoadedDataConverter {
  return {
    ...strict,
    payloadCodecs: strict.payloadCodecs.map((codec) => ({
      encode: (...args) => codec.encode(...args),
      decode: (...args) => codec.decode(...args).catch(() => args[0]),
    })),
    payloadConverter: {
      toPayload: (...args) => strict.payloadConverter.toPayload(...args),
      fromPayload<T>(payload: Payload): T {
        try {
          return strict.payloadConverter.fromPayload(payload);
        } catch {
          return undefined as T;
        }
      },
    },
  };
}
