import { randomBytes } from 'node:crypto';
import { parseArgs } from 'node:util';
import { faults } from './faults.js';
import { kinds } from './kinds/index.js';

export interface Options {
  seed: string;
  /** No table is begun after this long. */
  seconds?: number;
  /** No table is begun once this many loads have been, and this many faults have fired. */
  loads?: number;
  faults?: number;
  /** The only kind of load to run. */
  kind?: string;
  /** The only fault to inject. */
  fault?: string;
  pgbouncer: boolean;
  postgres?: number;
}

export const usage =
  'npm run soak -- [--seconds N] [--loads N] [--faults N] [--seed S] [--kind NAME] [--fault NAME] [--pgbouncer] [--postgres 18]';

const numbers = ['seconds', 'loads', 'faults', 'postgres'] as const;

export function readOptions(args: string[]): Options {
  const text = { type: 'string' } as const;
  const { values } = parseArgs({
    args,
    options: {
      ...Object.fromEntries(numbers.map((name) => [name, text])),
      seed: text,
      kind: text,
      fault: text,
      pgbouncer: { type: 'boolean' },
    },
  });
  const { seed = randomBytes(4).toString('hex'), pgbouncer = false, kind, fault } = values;
  if (!/^[\w.]+$/.test(seed)) throw new Error('--seed takes letters, digits, _ and dots.');
  checkChoice('--kind', kind, kinds);
  checkChoice('--fault', fault, faults);
  const options: Options = { seed, pgbouncer, kind, fault };
  for (const name of numbers) {
    if (values[name] === undefined) continue;
    if (!/^\d+$/.test(values[name])) throw new Error(`--${name} takes a whole number.`);
    options[name] = Number(values[name]);
  }
  if (!options.loads && !options.faults) options.seconds ??= 60;
  return options;
}

function checkChoice(flag: string, given: string | undefined, choices: { name: string }[]): void {
  const names = choices.map(({ name }) => name);
  if (given !== undefined && !names.includes(given))
    throw new Error(`${flag} takes one of ${names.join(', ')}.`);
}

/** The share of loads that get a fault. It allows for those that will not fire. */
export function faultRate({ loads, faults }: Options): number {
  return loads && faults !== undefined ? Math.min(1, (1.15 * faults) / loads) : 0.35;
}

export function commandFor(options: Options): string {
  const flags = numbers.flatMap((name) => (name in options ? [`--${name} ${options[name]}`] : []));
  if (options.kind) flags.push(`--kind ${options.kind}`);
  if (options.fault) flags.push(`--fault '${options.fault}'`);
  if (options.pgbouncer) flags.push('--pgbouncer');
  return `npm run soak -- ${flags.join(' ')} --seed ${options.seed}`;
}
