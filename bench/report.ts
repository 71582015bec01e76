import { aligned } from '../cli/output/format.js';
import type { Entrant } from './scenario.js';
import type { Measurement } from './timed-run.js';

export type Round = Map<Entrant, Measurement>;

export interface Spread {
  median: number;
  least: number;
  most: number;
}

export interface Result {
  name: string;
  runs: number;
  seconds: Spread;
  /** To the first entrant's time. */
  ratio: Spread;
  peakBytes?: number;
  blockedSeconds?: Spread;
  note?: string;
}

/** A line of the file that `--out` writes. */
export interface ScenarioRecord {
  scenario: string;
  title: string;
  machine: string;
  results: Result[];
}

/** Ratios are taken within a round, so a machine that changes pace moves both of their terms. */
export function summarise(rounds: Round[], entrants: Entrant[]): Result[] {
  const runsOf = (entrant: Entrant): Measurement[] =>
    rounds.flatMap((round) => round.get(entrant) ?? []);
  const baseline = runsOf(entrants[0]);
  return entrants.map((entrant) => {
    const runs = runsOf(entrant);
    const peaks = runs.flatMap(({ peakBytes }) => peakBytes ?? []);
    const blocked = runs.flatMap(({ blockedSeconds }) => blockedSeconds ?? []);
    return {
      name: entrant.name,
      runs: runs.length,
      seconds: spread(runs.map(({ seconds }) => seconds)),
      ratio: spread(runs.map(({ seconds }, round) => seconds / baseline[round].seconds)),
      peakBytes: peaks.length > 0 ? Math.max(...peaks) : undefined,
      blockedSeconds: blocked.length > 0 ? spread(blocked) : undefined,
      note: entrant.note,
    };
  });
}

export function report(results: Result[]): string {
  const heading = ['', 'Seconds: median (range)', `Ratio to ${results[0].name}`, 'Peak RSS'];
  if (results.some(({ blockedSeconds }) => blockedSeconds)) heading.push('Blocks writers, seconds');
  const rows = results.map(({ name, seconds, ratio, peakBytes, blockedSeconds }) =>
    [
      name,
      written(seconds, seconds.median < 1 ? 3 : 2),
      written(ratio),
      peakBytes ? `${Math.round(peakBytes / 1e6)} MB` : '',
      blockedSeconds ? written(blockedSeconds) : '',
    ].slice(0, heading.length),
  );
  const notes = results.flatMap(({ name, note }) => (note ? `${name}: ${note}` : []));
  return [aligned([heading, ...rows]), ...notes].join('\n');
}

function spread(values: number[]): Spread {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  const median = (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
  return { median, least: sorted[0], most: sorted[sorted.length - 1] };
}

function written({ median, least, most }: Spread, digits = 2): string {
  return `${median.toFixed(digits)} (${least.toFixed(digits)} to ${most.toFixed(digits)})`;
}
