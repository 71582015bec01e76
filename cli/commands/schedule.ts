import type { Command } from 'commander';
import type { Job } from '../../client/job.js';
import type { CreatedSchedule, Schedules } from '../../client/schedules.js';
import type { JobFlags } from '../load/resolve-job.js';
import { addSpecFlags } from '../load/spec-flags.js';
import type { Output } from '../output/output.js';
import { savedText, schedulesText, scheduleText } from '../schedule/schedule-text.js';

interface ScheduleFlags extends JobFlags {
  cron?: string;
  every?: string;
  scheduleTimeZone?: string;
}

const epilogue = `
Runs go to GAPFREE_TASK_QUEUE (default: gapfree), where \`gapfree worker\` takes them.
A relative source starts from the worker's first source root.

Examples:
  gapfree schedule create orders /srv/drop --table orders --every 15m --min-age 1m --allow-empty
  gapfree schedule create nightly --spec nightly.yaml --cron '30 2 * * *' --tz Europe/Paris
  gapfree schedule update nightly --cron '0 3 * * *'
  gapfree schedule describe nightly`;

const changes = [
  { verb: 'pause', done: 'Paused', help: 'Start no more runs; an open one carries on' },
  { verb: 'resume', done: 'Resumed', help: 'Undo pause' },
  { verb: 'trigger', done: 'Triggered', help: 'Ask for a run now, without waiting for it' },
  { verb: 'delete', done: 'Deleted', help: 'Remove a schedule; what it loaded stays' },
] as const;

export function addSchedule(program: Command, output: Output): void {
  const schedule = program
    .command('schedule')
    .description('Run a load or a pipeline by cron or at an interval')
    .addHelpText('after', epilogue);

  for (const { verb, help, save } of [
    { verb: 'create', help: 'Create a schedule', save: create },
    { verb: 'update', help: 'Change its timing or spec; what is not named stays', save: update },
  ]) {
    const command = schedule
      .command(verb)
      .description(help)
      .argument('<name>', "the schedule's name")
      .option('--cron <fields>', "when to run, such as '30 2 * * *' or @daily")
      .option('--every <interval>', 'how often to run, such as 15m')
      .option('--tz, --schedule-time-zone <zone>', 'the zone of --cron (at first: UTC)');
    addSpecFlags(command)
      .addHelpText('after', epilogue)
      .action((name: string, sources: string[], flags: ScheduleFlags) =>
        save(name, sources, flags, output),
      );
  }

  schedule
    .command('describe')
    .description('Show a schedule: its timing, its last run and its spec')
    .argument('<name>', "the schedule's name")
    .action(async (name: string) => {
      const found = await (await openSchedules(output)).describe<Job>(name);
      const { stringify } = await import('yaml');
      output.result(found, scheduleText(found, stringify));
    });

  schedule
    .command('list')
    .description('List the schedules, with their last result and next run')
    .action(async () => {
      const schedules = await (await openSchedules(output)).list<Job>();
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
  flags: ScheduleFlags,
  output: Output,
): Promise<void> {
  const { cron, every, scheduleTimeZone: timeZone, ...fields } = flags;
  const { checkSchedule } = await import('../../client/check-schedule.js');
  const { resolveJob } = await import('../load/resolve-job.js');
  const { spec } = await resolveJob(sources, fields);
  const timing = { cron, every, timeZone };
  // Before a local Temporal is started for nothing.
  checkSchedule(name, spec, timing);
  report('Created', await (await openSchedules(output)).create(name, spec, timing), flags, output);
}

async function update(
  name: string,
  sources: string[],
  flags: ScheduleFlags,
  output: Output,
): Promise<void> {
  const { cron, every, scheduleTimeZone: timeZone, ...fields } = flags;
  const { resolveJob } = await import('../load/resolve-job.js');
  const schedules = await openSchedules(output);
  const changesSpec = sources.length > 0 || Object.keys(fields).length > 0;
  const stored = async (): Promise<Job> => (await schedules.describe<Job>(name)).spec;
  const job = changesSpec ? await resolveJob(sources, fields, stored) : undefined;
  const updated = await schedules.update<Job>(name, { cron, every, timeZone, spec: job?.spec });
  report('Updated', updated, flags, output);
}

function report(
  done: string,
  saved: CreatedSchedule<Job>,
  flags: ScheduleFlags,
  output: Output,
): void {
  const zoneMistaken = flags.timeZone !== undefined && flags.scheduleTimeZone === undefined;
  if (zoneMistaken && saved.cron !== undefined) {
    saved.warnings.push(
      `The cron runs in ${saved.timeZone}: --time-zone is the zone of the files' values. The cron's is --tz.`,
    );
  }
  output.result(saved, savedText(done, saved));
  for (const warning of saved.warnings) output.warn(warning);
}

async function openSchedules(output: Output): Promise<Schedules> {
  const { connectTemporal } = await import('../../client/connect.js');
  const { Schedules } = await import('../../client/schedules.js');
  const { Servers } = await import('../servers.js');
  const servers = new Servers(output);
  const client = await connectTemporal(await servers.temporal());
  return new Schedules(client, servers.settings.taskQueue);
}
