import { availableParallelism, cpus } from 'node:os';
import { Command } from 'commander';
import { positiveInteger } from '../cli/options.js';
import { counted } from '../core/text.js';
import { withArena } from './arena.js';
import { contenders, psqlCopy } from './contenders.js';
import { type Dataset, dataset } from './dataset.js';
import { megabytes, type Round, report } from './report.js';
import { scenarios } from './scenarios.js';
import { type Arena, runTrial } from './trial.js';

const { rows, rounds } = new Command('npm run bench --')
  .description('Times whole load commands beside each other, on servers of its own. Needs psql.')
  .option('--rows <count>', 'rows in each load', positiveInteger, 5_000_000)
  .option('--rounds <count>', 'timed loads by each contender', positiveInteger, 3)
  .parse()
  .opts<{ rows: number; rounds: number }>();

await withArena(async (arena) => {
  const { server_version: version } = (await arena.db.query('SHOW server_version')).rows[0];
  const processor = `${counted(availableParallelism(), 'core')} of ${cpus()[0]?.model}`;
  console.log(`${processor}, Node ${process.version}, PostgreSQL ${version}`);

  // Untimed: proves that each contender runs, and creates gapfree's ledger.
  await runRound(await dataset({ rows: 1000, files: 1 }), arena, 0);

  for (const scenario of scenarios) {
    const data = await dataset(scenario.shape(rows));
    console.log(`\n${counted(data.rows, 'row')} (${megabytes(data.bytes)}) of ${scenario.title}\n`);
    const results: Round[] = [];
    for (let index = 0; index < rounds; index++) {
      const round = await runRound(data, arena, index);
      const times = [...round].map(([{ name }, { seconds }]) => `${name} ${seconds.toFixed(2)} s`);
      console.log(`Round ${index + 1}: ${times.join(', ')}`);
      results.push(round);
    }
    console.log(`\n${report(results, psqlCopy)}`);
  }
});

/** Every contender once. They take turns at going first, and must leave the same table. */
async function runRound(data: Dataset, arena: Arena, index: number): Promise<Round> {
  const round: Round = new Map();
  const checksums = new Set<string>();
  for (let turn = 0; turn < contenders.length; turn++) {
    const contender = contenders[(index + turn) % contenders.length];
    const trial = await runTrial(contender, data, arena);
    round.set(contender, trial);
    checksums.add(trial.checksum);
  }
  if (checksums.size > 1) throw new Error('The contenders loaded different values.');
  return round;
}
