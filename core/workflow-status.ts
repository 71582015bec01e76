const endings = ['COMPLETED', 'FAILED', 'CANCELLED', 'TERMINATED', 'CONTINUED_AS_NEW', 'TIMED_OUT'];

/** A paused run has not closed, and neither has one whose status is newer than the SDK. */
export function hasClosed({ status }: { status: { name: string } }): boolean {
  return endings.includes(status.name);
}
