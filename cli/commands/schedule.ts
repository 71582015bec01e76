import type { Command } from 'commander';
import type { Schedules } from '../../client/schedules.js';
import type { SpecFlags } from '../load/resolve-spec.js';
import { addSpecFlags, specOfFlags } from '../load/spec-flags.js';
import type { Output } from '../output/output.js';
import { createdText, schedulesText } from '../schedule/schedule-text.js';

interface CreateFlags extends SpecFlags {
  spec?: string;
  cron?: string;
  every?: string;
  scheduleTimeZone?: string;
}

const epilogue = `
Runs go to GAPFREE_TASK_QUEUE (default: gapfree), where \`gapfree worker\` takes them.
A relative source starts from the worker's first source root.

Examples:
  gapfree schedule create orders /srv/drop --table orders --every 15m --min-age 1m --allow-empty
  gapfree schedule create nightly --spec orders.yaml --cron '30 2 * * *' --tz Europe/Paris`;

const changes = [
  { verb: 'pause', done: 'Paused', help: 'Start no more runs; an open one carries on' },
  { verb: 'resume', done: 'Resumed', help: 'Undo pause' },
  { verb: 'trigger', done: 'Triggered', help: 'Ask for a run now, without waiting for it' },
  { verb: 'delete', done: 'Deleted', help: 'Remove a schedule; what it loaded stays' },
] as const;

export function addSchedule(program: Command, output: Output): void {
  const schedule = program
    .command('schedule')
    .description('Run a load by cron or at an interval')
    .addHelpText('after', epilogue);

  const creation = schedule
    .command('create')
    .description('Create a schedule')
    .argument('<name>', 'what the other commands call it')
    .option('--cron <fields>', "when to run, such as '30 2 * * *' or @daily")
    .option('--every <interval>', 'how often to run, such as 15m')
    .option('--tz, --schedule-time-zone <zone>', 'the zone of --cron (default: UTC)');
  addSpecFlags(creation)
    .addHelpText('after', epilogue)
    .action((name: string, sources: string[], flags: CreateFlags) =>
      create(name, sources, flags, output),
    );

  schedule
    .command('list')
    .description('List the schedules, with their last result and next run')
    .action(async () => {
      const schedules = await (await openSchedules(output)).list();
      output.result({ schedules }, schedulesText(schedules));
    });

  for (const { verb, done, help } of changes) {
    schedule
      .command(verb)
      .description(help)
      .argument('<name>', "the schedule's name")
      .action(async (name: string) => {
        const answer = await (await openSchedules(output))[verb](name);
        const warnings = answer ? answer.warnings : [];
        const result = { name, [done.toLowerCase()]: true, warnings };
        output.result(result, `${done} the schedule ${name}.`);
        for (const warning of warnings) output.warn(warning);
      });
  }
}

async function create(
  name: string,
  sources: string[],
  flags: CreateFlags,
  output: Output,
): Promise<void> {
  const { cron, every, scheduleTimeZone: timeZone, ...fields } = flags;
  const { checkSchedule } = await import('../../client/schedules.js');
  const { spec } = await specOfFlags(sources, fields);
  const timing = { cron, every, timeZone };
  // Before a local Temporal is started for nothing.
  checkSchedule(name, spec, timing);

  const created = await (await openSchedules(output)).create(name, spec, timing);
  if (cron !== undefined && timeZone === undefined && fields.timeZone !== undefined) {
    created.warnings.push(
      "The cron runs in UTC: --time-zone is the zone of the files' values. The cron's is --tz.",
    );
  }
  output.result(created, createdText(created));
  for (const warning of created.warnings) output.warn(warning);
}

async function openSchedules(output: Output): Promise<Schedules> {
  const { connectTemporal } = await import('../../client/connect.js');
  const { Schedules } = await import('../../client/schedules.js');
  const { Servers } = await import('../servers.js');
  const servers = new Servers(output);
  const client = await connectTemporal(await servers.temporal());
  return new Schedules(client, servers.settings.taskQueue);
}
