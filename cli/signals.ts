/** `npx` and `npm run` pass on the Ctrl-C that the terminal has already sent us. */
const echoMs = 300;

/** Calls `first` on SIGINT or SIGTERM, and `again` if another one follows. */
export function onStopSignal(first: () => void, again: () => void): void {
  let firstAt: number | undefined;
  const handle = (): void => {
    if (firstAt === undefined) {
      firstAt = performance.now();
      first();
    } else if (performance.now() - firstAt > echoMs) {
      again();
    }
  };
  process.on('SIGINT', handle).on('SIGTERM', handle);
}
