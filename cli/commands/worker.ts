import { type Command, Option } from 'commander';
import { GapfreeError } from '../../core/errors.js';
import { defaultConnection } from '../../core/names.js';
import { type LogFormat, writeLog } from '../../workers/log.js';
import { stopGraceMs } from '../../workers/settings.js';
import { hooksOption, importHooks } from '../hooks-file.js';
import { launchWorker } from '../launch-worker.js';
import { type LogLevel, logLevelOption } from '../options.js';
import type { Output } from '../output/output.js';
import type { Servers } from '../servers.js';
import { onStopSignal } from '../signals.js';
import { importTransforms, transformsOption } from '../transforms-file.js';

interface WorkerFlags {
  logLevel: LogLevel;
  logFormat: LogFormat;
  transforms?: string;
  hooks?: string;
}

const epilogue = `
Settings:
  GAPFREE_SOURCE_ROOTS       Comma-separated folders and URLs to allow. Unset: none
  GAPFREE_ARCHIVE_ROOTS      Those that archiveTo may move files from and to. Unset: none
  GAPFREE_SOURCE_CREDENTIALS A YAML file that gives URLs their headers, keys or passwords
  GAPFREE_TASK_QUEUE         The queue that it polls (default: gapfree)
  GAPFREE_CONNECTION_<NAME>  Warehouses other than DATABASE_URL
  GAPFREE_WEBHOOK_<NAME>     A URL that a spec's after and onFailure may name
  GAPFREE_CONCURRENCY        Steps at once, and the size of each pool (default: 16)
  GAPFREE_METRICS_ADDRESS    Where to serve /metrics, such as 127.0.0.1:9464
  GAPFREE_HEALTH_ADDRESS     Where to serve /health and /live, such as 127.0.0.1:9465

Example:
  GAPFREE_SOURCE_ROOTS=/srv/drop gapfree worker`;

export function addWorker(program: Command, output: Output): void {
  program
    .command('worker')
    .description('Run the loads that others start through Temporal, until stopped')
    .addOption(transformsOption())
    .addOption(hooksOption())
    .addOption(logLevelOption('info'))
    .addOption(
      new Option('--log-format <format>', 'json prints one object a line')
        .choices(['text', 'json'])
        .default('text'),
    )
    .addHelpText('after', epilogue)
    .action((flags: WorkerFlags) => work(flags, output));
}

async function work(flags: WorkerFlags, output: Output): Promise<void> {
  const { logLevel, logFormat } = flags;
  if (logFormat === 'json') output.log = (level, message) => writeLog('json', { level, message });
  const stopAsked = new Promise<void>((resolve) => {
    onStopSignal(resolve, () => output.fail(leftEarly()));
  });
  const transforms = await importTransforms(flags.transforms);
  const hooks = await importHooks(flags.hooks);
  const { Servers } = await import('../servers.js');
  const servers = new Servers(output);
  const { taskQueue, sourceRoots: roots, retryDeadlineMs } = servers.settings;
  const { concurrency, healthAddress, metricsAddress } = servers.settings;
  const connections = await prepareConnections(servers, output);
  const temporal = await servers.temporal();
  const access = {
    kind: 'roots',
    roots,
    archiveRoots: servers.settings.archiveRoots,
    credentialsFile: servers.settings.credentialsFile,
  } as const;
  const worker = await launchWorker(
    logLevel,
    {
      temporal,
      retryDeadlineMs,
      graceMs: stopGraceMs,
      concurrency,
      healthAddress,
      taskQueue,
      connections,
      sourceConnections: servers.settings.sourceConnections,
      access,
      transforms,
      hooks,
      webhooks: servers.settings.webhooks,
    },
    { logFormat, metricsAddress },
  );

  if (roots.length === 0) output.warn('GAPFREE_SOURCE_ROOTS is unset, so no file may be read.');
  output.note(`Polling the task queue "${taskQueue}" at ${temporal.connectionOptions.address}.`);
  await Promise.race([stopAsked, worker.done]);
  output.note('Stopping. Press Ctrl-C again to leave without waiting.');
  await worker.stop();
  output.result({ taskQueue, stopped: true }, 'The worker has stopped.');
}

/** One warehouse that is down must not keep the worker from the others. */
async function prepareConnections(servers: Servers, output: Output): Promise<Map<string, string>> {
  const { withLedger } = await import('../ledger.js');
  const url = await servers.databaseUrl(defaultConnection, { andTemporal: true });
  const connections = new Map(servers.settings.connections).set(defaultConnection, url);
  const prepare = async ([name, url]: [string, string]): Promise<void> => {
    try {
      await withLedger(url, async () => {});
    } catch (error) {
      if (name === defaultConnection || !(error instanceof GapfreeError)) throw error;
      output.warn(`Connection "${name}": ${error.problem}`);
    }
  };
  await Promise.all([...connections].map(prepare));
  return connections;
}

function leftEarly(): GapfreeError {
  return new GapfreeError('WORKER_LOST', 'The worker left without waiting for its tasks.', {
    outcome: 'Temporal gives them to another worker.',
  });
}
