import { temporaryHome } from '../support/stack-home.js';
import { commandFor, type Options, readOptions, usage } from './options.js';
import { Rig } from './rig.js';
import { soak } from './soak.js';
import { Tally } from './tally.js';

let options: Options;
try {
  options = readOptions(process.argv.slice(2));
} catch (error) {
  console.error(`${error.message}\nUsage: ${usage}`);
  process.exit(2);
}

// Exit handlers end the workers and PgBouncer. The home removes itself when this process dies.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(130));

const { home, remove } = temporaryHome();
const rig = new Rig(home);
const tally = new Tally();
const startedAt = Date.now();
const elapsed = (): string => `${Math.round((Date.now() - startedAt) / 1000)} s`;
let server = 'PostgreSQL';

console.error(`Running ${commandFor(options)}`);
setInterval(() => {
  console.error(`${elapsed()}: ${tally.outcomes.length} loads, ${tally.faults.length} faults`);
}, 20_000);
try {
  await rig.start(options, tally.violation);
  const [{ server_version }] = await rig.query('show server_version');
  server += ` ${server_version.split(' ')[0]}${options.pgbouncer ? ' through PgBouncer' : ''}`;
  await soak(rig, options, tally);
} catch (error) {
  tally.violation(`the soak could not go on: ${error.stack}`);
}

const heading = `Soak of ${elapsed()} on ${server}, seed ${options.seed}`;
console.log([heading, ...tally.summary(), `Again: ${commandFor(options)}`].join('\n'));
await rig.close();
await remove();
process.exit(tally.violations.size === 0 ? 0 : 1);
