import { type ClientConnectConfig, loadClientConnectConfig } from '@temporalio/envconfig';
import { GapfreeError, messageOf } from '../core/errors.js';

export interface TemporalSettings {
  /** `address` is undefined when neither a variable nor `temporal.toml` sets it. */
  connectionOptions: Pick<
    ClientConnectConfig['connectionOptions'],
    'address' | 'apiKey' | 'tls' | 'metadata'
  >;
  namespace: string;
}

/** Reads the `TEMPORAL_*` variables and `temporal.toml`, as the `temporal` command does. */
export function readTemporalSettings(env: NodeJS.ProcessEnv = process.env): TemporalSettings {
  const set = Object.entries(env).filter((entry): entry is [string, string] => Boolean(entry[1]));
  try {
    const { connectionOptions, namespace } = loadConfig(Object.fromEntries(set));
    return { connectionOptions, namespace: namespace || 'default' };
  } catch (error) {
    // Further lines would quote temporal.toml, which may hold an API key.
    const [reason] = messageOf(error).split('\n');
    throw new GapfreeError('INVALID_SETTING', `Temporal's settings cannot be read: ${reason}`, {
      remedy: 'Check the TEMPORAL_* variables and temporal.toml.',
    });
  }
}

function loadConfig(overrideEnvVars: Record<string, string>): ClientConnectConfig {
  try {
    return loadClientConnectConfig({ overrideEnvVars });
  } catch (error) {
    // The SDK looks for the profile in a table that a file without any profile lacks.
    const lookup = `undefined (reading '${overrideEnvVars.TEMPORAL_PROFILE ?? 'default'}')`;
    if (!(error instanceof TypeError && error.message.endsWith(lookup))) throw error;
    return loadClientConnectConfig({ overrideEnvVars, configSource: { data: '[profile]' } });
  }
}
