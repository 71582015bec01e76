import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';

/** Statements by which a step's transaction is known. */
export const transactions = {
  stage: /insert into gapfree\.receipts/i,
  publish: /share row exclusive/i,
  any: /^/,
};

/**
 * A loopback proxy to a test's PostgreSQL, without TLS. Each fault fires once, and the promise
 * that its method returns resolves when it has.
 */
export async function startProxy(databaseUrl: string) {
  const target = new URL(databaseUrl);
  const links = new Set<() => void>();
  const faults = new Set();
  const arm = (fault) => new Promise<void>((fired) => faults.add({ ...fault, fired }));

  const listener = createServer({ noDelay: true }, (client) => {
    const server = connect({ host: target.hostname, port: Number(target.port), noDelay: true });
    const cut = () => {
      links.delete(cut);
      client.destroy();
      server.destroy();
    };
    links.add(cut);
    for (const socket of [client, server]) socket.on('error', cut).on('close', cut);
    server.pipe(client);

    let statements = '';
    onMessages(client, (type, message) => {
      const text = type === 'Q' || type === 'P' ? message.toString('utf8', 5) : '';
      statements = /^\s*begin\b/i.test(text) ? text : statements + text;
      const at = type === 'd' ? 'copy' : /^commit\0/i.test(text) ? 'commit' : undefined;
      const fault = [...faults].find((fault) => fault.at === at && fault.within.test(statements));
      if (!fault) return void server.write(message);

      faults.delete(fault);
      server.once('close', fault.fired);
      if (fault.arrives) {
        server.unpipe(client).once('data', cut).resume().write(message);
      } else {
        // Half a message, as a broken network would leave it.
        server.write(message.subarray(0, message.length >> 1), cut);
        client.removeAllListeners('data');
      }
      return 'stop';
    });
  });
  await once(listener.listen(0, '127.0.0.1'), 'listening');

  const url = new URL(databaseUrl);
  url.host = `127.0.0.1:${listener.address().port}`;
  /** Returns how many connections there were. */
  const cutAll = () => [...links].map((cut) => cut()).length;
  return {
    url: url.toString(),
    cutAll,
    /** Cuts a connection in the middle of a COPY's data. */
    cutDuringCopy: () => arm({ at: 'copy', within: transactions.any }),
    /** Cuts a transaction that ran such a statement, before its COMMIT reaches the server. */
    loseCommit: (within = transactions.any) => arm({ at: 'commit', within }),
    /** The same, but the server commits, and only its answer is lost. */
    loseCommitAnswer: (within = transactions.any) => arm({ at: 'commit', within, arrives: true }),
    /** Forgets the faults that have not fired. */
    disarm: () => faults.clear(),
    async close() {
      cutAll();
      await new Promise((resolve) => listener.close(resolve));
    },
  };
}

/** A client's messages are a type byte and a length, except the first, which has no type. */
function onMessages(socket: Socket, handle: (type: string, message: Buffer) => 'stop' | undefined) {
  let pending = Buffer.alloc(0);
  let typeBytes = 0;
  socket.on('data', (chunk) => {
    pending = Buffer.concat([pending, chunk]);
    while (pending.length >= typeBytes + 4) {
      const size = typeBytes + pending.readInt32BE(typeBytes);
      if (pending.length < size) return;
      const message = pending.subarray(0, size);
      const type = message.toString('latin1', 0, typeBytes);
      [pending, typeBytes] = [pending.subarray(size), 1];
      if (handle(type, message) === 'stop') return;
    }
  });
}
