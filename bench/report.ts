import { aligned } from '../cli/output/format.js';
import type { Contender } from './contenders.js';
import type { Measurement } from './timed-run.js';

export type Round = Map<Contender, Measurement>;

/** Ratios are taken within a round, so a machine that changes pace moves both of their terms. */
export function report(rounds: Round[], baseline: Contender): string {
  const runsOf = (contender: Contender): Measurement[] =>
    rounds.flatMap((round) => round.get(contender) ?? []);
  const row = (contender: Contender): string[] => {
    const runs = runsOf(contender);
    const peaks = runs.flatMap(({ peakBytes }) => peakBytes ?? []);
    return [
      contender.name,
      spread(runs.map(({ seconds }) => seconds)),
      spread(runs.map(({ seconds }, round) => seconds / runsOf(baseline)[round].seconds)),
      peaks.length > 0 ? megabytes(Math.max(...peaks)) : '',
    ];
  };
  const heading = ['', 'Seconds: median (range)', `Ratio to ${baseline.name}`, 'Peak RSS'];
  return aligned([heading, ...[...rounds[0].keys()].map(row)]);
}

export function megabytes(bytes: number): string {
  return `${Math.round(bytes / 1e6)} MB`;
}

function spread(values: number[]): string {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  const median = (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
  const [least, most] = [sorted[0], sorted[sorted.length - 1]];
  return `${median.toFixed(2)} (${least.toFixed(2)} to ${most.toFixed(2)})`;
}
