import { expect } from 'vitest';

/** The result of a load that must succeed, from its handle. */
export function resultOf(handle) {
  return handle.result().catch((error) => {
    throw new Error(`The load failed with ${error.cause?.type}: ${error.cause?.message}`, {
      cause: error,
    });
  });
}

/** The error report of a load that must fail, from its handle. */
export async function failureOf(handle) {
  const outcome = await handle.result().then(
    (result) => ({ result }),
    (error) => ({ report: error.cause?.details?.[0] ?? { message: String(error.cause) } }),
  );
  expect(outcome.result, 'the load should have failed').toBeUndefined();
  return outcome.report;
}
