import { availableParallelism, cpus } from 'node:os';
import { Command, Option } from 'commander';
import { positiveInteger } from '../cli/options.js';
import { counted } from '../core/text.js';
import { withArena } from './arena.js';
import { type Round, report } from './report.js';
import type { Entrant } from './scenario.js';
import { scenarios } from './scenarios/index.js';
import { type Arena, runTrial } from './trial.js';

const names = scenarios.map(({ name }) => name);
const { only, rows, rounds } = new Command('npm run bench --')
  .description('Times whole load commands beside each other, on servers of its own. Needs psql.')
  .addOption(new Option('--only <name...>', 'the scenarios to run').choices(names))
  .option('--rows <count>', 'rows in each load', positiveInteger, 5_000_000)
  .option('--rounds <count>', 'timed loads by each entrant', positiveInteger, 3)
  .parse()
  .opts<{ only?: string[]; rows: number; rounds: number }>();

await withArena(async (arena) => {
  const { server_version: version } = (await arena.db.query('SHOW server_version')).rows[0];
  const processor = `${counted(availableParallelism(), 'core')} of ${cpus()[0]?.model}`;
  console.log(`${processor}, Node ${process.version}, PostgreSQL ${version}`);

  for (const scenario of scenarios.filter(({ name }) => only?.includes(name) ?? true)) {
    // Untimed: proves that each entrant runs, and creates gapfree's ledger.
    await runRound(await scenario.entrants(1000), arena, 0);

    const entrants = await scenario.entrants(rows);
    console.log(`\n${scenario.name}: ${counted(rows, 'row')} of ${scenario.title}\n`);
    const results: Round[] = [];
    for (let index = 0; index < rounds; index++) {
      const round = await runRound(entrants, arena, index);
      const times = [...round].map(([{ name }, { seconds }]) => `${name} ${seconds.toFixed(2)} s`);
      console.log(`Round ${index + 1}: ${times.join(', ')}`);
      results.push(round);
    }
    console.log(`\n${report(results, entrants[0])}`);
  }
});

/** Every entrant once. They take turns at going first, and must leave the same values. */
async function runRound(entrants: Entrant[], arena: Arena, index: number): Promise<Round> {
  const round: Round = new Map();
  const checksums = new Set<string>();
  for (let turn = 0; turn < entrants.length; turn++) {
    const entrant = entrants[(index + turn) % entrants.length];
    const trial = await runTrial(entrant, arena);
    round.set(entrant, trial);
    checksums.add(trial.checksum);
  }
  if (checksums.size > 1) throw new Error('The entrants loaded different values.');
  return round;
}
