import {
  type ConnectionOptions,
  defaultGrpcRetryOptions,
  isGrpcServiceError,
  makeGrpcRetryInterceptor,
} from '@temporalio/client';

type Interceptor = NonNullable<ConnectionOptions['interceptors']>[number];
type Call = ReturnType<Parameters<Interceptor>[1]>;

const grpcCancelled = 1;
/** Some three seconds of refusals, so that a wrong address is soon reported. */
const greetingAttempts = 6;
const closedReason = 'The client was closed.';

/**
 * The gRPC calls of one connection, retried as the SDK does. Left to itself, the SDK keeps long
 * polls open after `close`, and a retry that comes due then throws from a timer, uncaught.
 */
export class Calls {
  private readonly open = new Set<Call>();
  private readonly retrying = makeGrpcRetryInterceptor(defaultGrpcRetryOptions());
  private readonly greeting = makeGrpcRetryInterceptor(
    defaultGrpcRetryOptions({ maxAttempts: greetingAttempts }),
  );
  private closed = false;

  readonly interceptor: Interceptor = (options, nextCall) => {
    const isGreeting = options.method_definition.path.endsWith('/GetSystemInfo');
    return (isGreeting ? this.greeting : this.retrying)(options, (attempt) =>
      this.closed ? refusedCall : this.tracked(nextCall(attempt)),
    );
  };

  /** Fails the calls that are under way, and all later ones. */
  close(): void {
    this.closed = true;
    for (const call of this.open) call.cancelWithStatus(grpcCancelled, closedReason);
  }

  private tracked(call: Call): Call {
    const start = call.start.bind(call);
    call.start = (metadata, listener) => {
      this.open.add(call);
      start(metadata, {
        onReceiveMetadata: (received) => listener?.onReceiveMetadata?.(received),
        onReceiveMessage: (message) => listener?.onReceiveMessage?.(message),
        onReceiveStatus: (status) => {
          this.open.delete(call);
          listener?.onReceiveStatus?.(status);
        },
      });
    };
    return call;
  }
}

/** Whether a call failed, at any depth of causes, because its connection was closed. */
export function wasClosed(error: unknown): boolean {
  if (isGrpcServiceError(error)) return error.details === closedReason;
  return error instanceof Error && wasClosed(error.cause);
}

const nothing = (): void => {};

const refusedCall: Call = {
  start(metadata, listener) {
    setImmediate(() => {
      listener?.onReceiveMessage?.(null);
      listener?.onReceiveStatus?.({ code: grpcCancelled, details: closedReason, metadata });
    });
  },
  sendMessage: nothing,
  sendMessageWithContext: nothing,
  startRead: nothing,
  halfClose: nothing,
  cancelWithStatus: nothing,
  getPeer: () => '',
  getAuthContext: () => null,
};
