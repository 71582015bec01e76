import { readTemporalSettings, type TemporalSettings } from '../client/temporal-settings.js';
import { GapfreeError } from '../core/errors.js';
import { defaultConnection } from '../core/names.js';
import { runningStack, startStack } from '../stack/stack.js';
import { connectionVariable, readSettings } from '../workers/settings.js';
import type { Output } from './output/output.js';

export interface TemporalServer extends TemporalSettings {
  /** The address of its web UI, if that is known. */
  ui: string | undefined;
}

type LocalStack = Awaited<ReturnType<typeof startStack>>;

/** The servers that the settings name, and the local stack's in place of those they do not. */
export class Servers {
  readonly settings = readSettings();
  private readonly configured = readTemporalSettings();
  private local: LocalStack = {};

  constructor(private readonly output: Output) {}

  /** Which servers the settings leave to the local stack. */
  get unset(): { postgres: boolean; temporal: boolean } {
    return {
      postgres: !this.settings.connections.has(defaultConnection),
      temporal: !this.configured.connectionOptions.address,
    };
  }

  /** With `andTemporal`, a local Temporal starts beside a local PostgreSQL, which is quicker. */
  async databaseUrl(connection: string, { andTemporal = false } = {}): Promise<string> {
    const name = connection.toLowerCase();
    const url = this.settings.connections.get(name);
    if (url) return url;
    if (name !== defaultConnection) throw unknownConnection(name);
    await this.startLocal({ postgres: true, temporal: andTemporal && this.unset.temporal });
    return this.local.databaseUrl as string;
  }

  async temporal(): Promise<TemporalServer> {
    if (!this.unset.temporal) return { ...this.configured, ui: process.env.GAPFREE_TEMPORAL_UI };
    if (!this.local.temporalAddress) await this.startLocal({ postgres: false, temporal: true });
    return localTemporal(this.local);
  }

  /** For commands that can do without Temporal, and so do not start it. */
  async runningTemporal(): Promise<TemporalServer | undefined> {
    if (!this.unset.temporal) return this.temporal();
    const stack = await runningStack(this.settings.home);
    return stack.temporalAddress ? localTemporal(stack) : undefined;
  }

  async startLocal(wanted: { postgres: boolean; temporal: boolean }): Promise<LocalStack> {
    const log = (line: string): void => this.output.note(line);
    this.local = await startStack({ home: this.settings.home, ...wanted, log });
    return this.local;
  }
}

/** Another server's namespace, keys and certificates mean nothing to the local one. */
function localTemporal({ temporalAddress, temporalUi }: LocalStack): TemporalServer {
  return { connectionOptions: { address: temporalAddress }, namespace: 'default', ui: temporalUi };
}

function unknownConnection(name: string): GapfreeError {
  if (!/^\w+$/.test(name)) {
    return new GapfreeError('INVALID_USAGE', '--connection takes a name, not a URL.', {
      remedy: 'Put the URL in DATABASE_URL, or in GAPFREE_CONNECTION_<NAME>.',
    });
  }
  return new GapfreeError('UNKNOWN_CONNECTION', `There is no connection named "${name}".`, {
    remedy: `Set ${connectionVariable(name)} to its URL.`,
  });
}
