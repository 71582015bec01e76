import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

const commitAnswer = Buffer.from('C\0\0\0\x0bCOMMIT\0');
const idleAnswer = Buffer.from('Z\0\0\0\x05I');

/** Stands between the workers and the database, and breaks connections that are at work. */
export class Wire {
  private readonly busy = new Set<Socket>();
  private readonly awaitingCommit: (() => void)[] = [];
  private readonly server = createServer({ noDelay: true }, (client) => this.relay(client));
  private target: URL;

  /** Returns the URL that leads through here. */
  async open(databaseUrl: string): Promise<string> {
    this.target = new URL(databaseUrl);
    await once(this.server.listen(0, '127.0.0.1').unref(), 'listening');
    const url = new URL(databaseUrl);
    url.port = String((this.server.address() as AddressInfo).port);
    return url.href;
  }

  /** Cuts every connection that is inside a statement or a transaction. */
  cut(): boolean {
    for (const client of this.busy) client.destroy();
    return this.busy.size > 0;
  }

  /** The next COMMIT succeeds, and its connection drops before the answer. */
  loseCommitAnswer(onLost: () => void): void {
    this.awaitingCommit.push(onLost);
  }

  private relay(client: Socket): void {
    const { hostname: host, port } = this.target;
    const database = connect({ host, port: Number(port), noDelay: true });
    client.on('data', (bytes) => {
      this.busy.add(client);
      database.write(bytes);
    });
    database.on('data', (bytes) => {
      if (this.awaitingCommit.length > 0 && bytes.includes(commitAnswer)) {
        client.destroy();
        this.awaitingCommit.shift()();
        return;
      }
      if (bytes.subarray(-idleAnswer.length).equals(idleAnswer)) this.busy.delete(client);
      client.write(bytes);
    });
    database.on('error', () => {}).on('close', () => client.end());
    client.on('error', () => {});
    client.on('close', () => {
      this.busy.delete(client);
      database.destroy();
    });
  }
}
