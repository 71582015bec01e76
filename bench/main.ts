import { appendFile } from 'node:fs/promises';
import { availableParallelism, cpus } from 'node:os';
import { Command, Option } from 'commander';
import { positiveInteger } from '../cli/options.js';
import { counted } from '../core/text.js';
import { against } from './against.js';
import { withArena } from './arena.js';
import { optionalContenders } from './contenders/optional.js';
import { type Round, report, type ScenarioRecord, summarise } from './report.js';
import type { Entrant, Scenario } from './scenario.js';
import { scenarios } from './scenarios/index.js';
import { type Arena, runTrial } from './trial.js';

interface Flags {
  only?: string[];
  rows: number;
  rounds: number;
  with?: string[];
  against?: string;
  out?: string;
  generateOnly?: boolean;
}

const names = scenarios.map(({ name }) => name);
const program = new Command('npm run bench --')
  .description('Times whole load commands beside each other, on servers of its own. Needs psql.')
  .addOption(new Option('--only <name...>', 'the scenarios to run').choices(names))
  .option('--rows <count>', 'rows in each load', positiveInteger, 5_000_000)
  .option('--rounds <count>', 'timed loads by each entrant', positiveInteger, 3)
  .addOption(
    new Option('--with <contender...>', 'slow contenders to add to append').choices(
      Object.keys(optionalContenders),
    ),
  )
  .option('--against <checkout>', 'time only gapfree, in turn with the build in that folder')
  .option('--out <file>', 'append the results as JSON, a line for each scenario')
  .option('--generate-only', 'make the datasets, and time nothing')
  .parse();
const {
  only,
  rows,
  rounds,
  with: optional = [],
  against: checkout,
  out,
  generateOnly,
} = program.opts<Flags>();

const chosen = scenarios.filter(({ name }) => only?.includes(name) ?? true);
const warmUpRows = 1000;

if (generateOnly) {
  for (const scenario of chosen) {
    await scenario.entrants(warmUpRows);
    await scenario.entrants(rows);
  }
  console.log('The datasets are ready.');
} else {
  for (const name of optional) {
    const missing = optionalContenders[name].missing();
    if (missing) program.error(`--with ${name} needs ${missing}`);
  }
  await withArena(async (arena) => {
    const { server_version: version } = (await arena.db.query('SHOW server_version')).rows[0];
    const processor = `${counted(availableParallelism(), 'core')} of ${cpus()[0]?.model}`;
    const machine = `${processor}, Node ${process.version}, PostgreSQL ${version}`;
    console.log(machine);
    for (const scenario of chosen) await runScenario(scenario, arena, machine);
  });
}

async function runScenario(scenario: Scenario, arena: Arena, machine: string): Promise<void> {
  // Untimed: proves that the entrants run, and creates gapfree's ledger.
  const trials = chooseFrom(await scenario.entrants(warmUpRows));
  await runRound(
    trials.filter(({ timesItself }) => !timesItself),
    arena,
    0,
  );

  const entrants = chooseFrom(await scenario.entrants(rows, optional));
  const title = `${scenario.size?.(rows) ?? counted(rows, 'row')} of ${scenario.title}`;
  console.log(`\n${scenario.name}: ${title}\n`);
  const measured: Round[] = [];
  for (let index = 0; index < rounds; index++) {
    const round = await runRound(
      entrants.filter(({ slow }) => index === 0 || !slow),
      arena,
      index,
    );
    const times = [...round].map(([{ name }, { seconds }]) => `${name} ${seconds.toFixed(3)} s`);
    console.log(`Round ${index + 1}: ${times.join(', ')}`);
    measured.push(round);
  }
  const results = summarise(measured, [...measured[0].keys()]);
  console.log(`\n${report(results)}`);
  const record: ScenarioRecord = { scenario: scenario.name, title, machine, results };
  if (out) await appendFile(out, `${JSON.stringify(record)}\n`);
}

function chooseFrom(entrants: Entrant[]): Entrant[] {
  return checkout ? against(checkout, entrants) : entrants;
}

/** Every entrant once. They take turns at going first, and must leave the same values. */
async function runRound(entrants: Entrant[], arena: Arena, index: number): Promise<Round> {
  const round: Round = new Map();
  const checksums = new Set<string>();
  for (let turn = 0; turn < entrants.length; turn++) {
    const entrant = entrants[(index + turn) % entrants.length];
    const trial = await runTrial(entrant, arena).catch((error) => {
      if (!entrant.slow) throw error;
      // An optional contender's failure must not cost the others their results.
      console.error(error);
      process.exitCode = 1;
    });
    if (!trial) continue;
    round.set(entrant, trial);
    checksums.add(trial.checksum);
  }
  if (checksums.size > 1) throw new Error('The entrants loaded different values.');
  return round;
}
