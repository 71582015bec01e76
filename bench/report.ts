import { aligned } from '../cli/output/format.js';
import type { Entrant } from './scenario.js';
import type { Measurement } from './timed-run.js';

export type Round = Map<Entrant, Measurement>;

/** Ratios are taken within a round, so a machine that changes pace moves both of their terms. */
export function report(rounds: Round[], baseline: Entrant): string {
  const runsOf = (entrant: Entrant): Measurement[] =>
    rounds.flatMap((round) => round.get(entrant) ?? []);
  const row = (entrant: Entrant): string[] => {
    const runs = runsOf(entrant);
    const peaks = runs.flatMap(({ peakBytes }) => peakBytes ?? []);
    return [
      entrant.name,
      spread(runs.map(({ seconds }) => seconds)),
      spread(runs.map(({ seconds }, round) => seconds / runsOf(baseline)[round].seconds)),
      peaks.length > 0 ? megabytes(Math.max(...peaks)) : '',
    ];
  };
  const heading = ['', 'Seconds: median (range)', `Ratio to ${baseline.name}`, 'Peak RSS'];
  return aligned([heading, ...[...rounds[0].keys()].map(row)]);
}

function megabytes(bytes: number): string {
  return `${Math.round(bytes / 1e6)} MB`;
}

function spread(values: number[]): string {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  const median = (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
  const [least, most] = [sorted[0], sorted[sorted.length - 1]];
  return `${median.toFixed(2)} (${least.toFixed(2)} to ${most.toFixed(2)})`;
}
