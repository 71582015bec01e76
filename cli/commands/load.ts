import { isatty } from 'node:tty';
import type { Command } from 'commander';
import { GapfreeError } from '../../core/errors.js';
import type { Hooks } from '../../core/hooks.js';
import {
  assertStandardInputOnce,
  readsStandardInput,
  standardInputRefused,
} from '../../core/standard-input.js';
import { startWorkflowThread } from '../early-thread.js';
import { hooksOption, importHooks } from '../hooks-file.js';
import { Interruption } from '../load/interruption.js';
import { LoadReport } from '../load/load-report.js';
import type { LoadContext } from '../load/own-worker.js';
import type { JobFlags, ResolvedJob } from '../load/resolve-job.js';
import type { ResolvedSpec } from '../load/resolve-spec.js';
import { addSpecFlags } from '../load/spec-flags.js';
import { type LogLevel, logLevelOption } from '../options.js';
import type { Output } from '../output/output.js';
import { importTransforms, transformsOption } from '../transforms-file.js';

interface LoadFlags extends JobFlags {
  remote?: boolean;
  transforms?: string;
  hooks?: string;
  logLevel: LogLevel;
}

const epilogue = `
Examples:
  gapfree load articles.csv --table articles
  gapfree load 'drop/**/*.csv' --table sales.orders --key order_id
  gapfree load --spec loads/articles.yaml --reload --json
  gapfree load --spec nightly.yaml --var schema=dev --dry-run
  ./export-orders | gapfree load - --table orders
  gapfree load drop/articles.csv --table articles --remote

A spec file may hold a pipeline, or list specs that run in order until one fails.
Files that were loaded before are skipped. Ctrl-C cancels, and uses no key.
After a crash, the same command finishes the load. With --remote, the workers do.`;

export function addLoad(program: Command, output: Output): void {
  const command = program
    .command('load')
    .description('Load files into a table, and wait for the result');
  addSpecFlags(command)
    .option('--idempotency-key <key>', 'loads with the same key and table are one load')
    .option('--dry-run', 'check everything and show the plan; change nothing')
    .option('--remote', 'leave the load to the workers of GAPFREE_TASK_QUEUE, and their files')
    .addOption(transformsOption())
    .addOption(hooksOption())
    .addOption(logLevelOption('error'))
    .addHelpText('after', epilogue)
    .action((sources: string[], flags: LoadFlags) => load(sources, flags, output));
}

async function load(sources: string[], flags: LoadFlags, output: Output): Promise<void> {
  const { logLevel, remote, transforms: file, hooks: hooksFile, ...fields } = flags;
  if (remote && file !== undefined) {
    throw new GapfreeError('INVALID_USAGE', 'With --remote, the workers run the transform.', {
      remedy: 'Give --transforms to gapfree worker instead.',
    });
  }
  if (remote && hooksFile !== undefined) {
    throw new GapfreeError('INVALID_USAGE', 'With --remote, the workers run the hooks.', {
      remedy: 'Give --hooks to gapfree worker instead.',
    });
  }
  if (!remote) startWorkflowThread();
  const interruption = new Interruption(output);
  let hooks: Hooks | undefined;
  let job: ResolvedJob | undefined;
  try {
    hooks = await importHooks(hooksFile);
    job = await (await import('../load/resolve-job.js')).resolveJob(sources, fields);
    checkStandardInput(job.loads, flags);
    const transforms = await importTransforms(file);
    await run(job, remote, { output, interruption, logLevel, transforms, hooks });
  } catch (error) {
    if (!remote && !interruption.hasWorkflow) {
      const { callOnFailure } = await import('../load/unstarted-failure.js');
      await callOnFailure(error, { job: job?.spec, flags: fields, hooks }, output);
    }
    throw error;
  }
}

async function run(
  job: ResolvedJob,
  remote: boolean | undefined,
  context: LoadContext,
): Promise<void> {
  const { output, interruption } = context;
  if (job.kind === 'pipeline') {
    if (remote) return (await import('../pipeline/run-remote.js')).runRemotePipeline(job, context);
    return (await import('../pipeline/run-pipeline.js')).runPipeline(job, context);
  }
  const report = new LoadReport(
    job.kind === 'list' ? job.loads : job.loads[0],
    output,
    interruption,
  );
  if (remote) {
    const { runRemoteLoads } = await import('../load/run-remote-load.js');
    return runRemoteLoads(job.loads, { report, output, interruption });
  }
  await (await import('../load/run-load.js')).runLoads(job.loads, report, context);
}

function checkStandardInput(specs: ResolvedSpec[], { remote, spec }: LoadFlags): void {
  const parsed = specs.map((resolved) => resolved.parsed);
  if (!parsed.some(readsStandardInput)) return;
  assertStandardInputOnce(parsed);
  if (remote) throw standardInputRefused('by the workers that --remote leaves the load to');
  if (spec === '-') throw standardInputRefused('for both the data and the --spec');
  if (isatty(0)) throw standardInputRefused('from a terminal, and nothing is piped in');
}
