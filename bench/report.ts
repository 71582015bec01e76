import { aligned } from '../cli/output/format.js';
import type { Entrant } from './scenario.js';
import type { Measurement, StepTime } from './timed-run.js';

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
  /** To the second baseline's time, if the scenario has one. */
  secondRatio?: Spread & { to: string };
  peakBytes?: number;
  blockedSeconds?: Spread;
  /** Medians. */
  steps?: StepTime[];
  /** For each run, how many steps each worker ran. */
  shares?: number[][];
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
  const second = entrants.find(({ secondBaseline }) => secondBaseline);
  return entrants.map((entrant) => {
    const runs = runsOf(entrant);
    const peaks = runs.flatMap(({ peakBytes }) => peakBytes ?? []);
    const blocked = runs.flatMap(({ blockedSeconds }) => blockedSeconds ?? []);
    const ratioTo = (baseline: Entrant): Spread =>
      spread(runs.map(({ seconds }, round) => seconds / runsOf(baseline)[round].seconds));
    return {
      name: entrant.name,
      runs: runs.length,
      seconds: spread(runs.map(({ seconds }) => seconds)),
      ratio: ratioTo(entrants[0]),
      secondRatio: second && { ...ratioTo(second), to: second.name },
      peakBytes: peaks.length > 0 ? Math.max(...peaks) : undefined,
      blockedSeconds: blocked.length > 0 ? spread(blocked) : undefined,
      steps: runs[0].steps && medianSteps(runs.flatMap(({ steps = [] }) => steps)),
      shares: runs[0].shares && runs.map(({ shares = [] }) => shares),
      note: entrant.note,
    };
  });
}

function medianSteps(all: StepTime[]): StepTime[] {
  return [...new Set(all.map(({ step }) => step))].map((step) => {
    const median = (key: Exclude<keyof StepTime, 'step'>): number =>
      spread(all.filter((time) => time.step === step).map((time) => time[key])).median;
    return { step, elapsed: median('elapsed'), node: median('node'), postgres: median('postgres') };
  });
}

export function report(results: Result[]): string {
  const [first] = results;
  const columns: [heading: string, cell: (result: Result) => string | undefined][] = [
    ['', ({ name }) => name],
    ['Seconds: median (range)', ({ seconds }) => written(seconds, seconds.median < 1 ? 3 : 2)],
    [`Ratio to ${first.name}`, ({ ratio }) => written(ratio)],
    [`Ratio to ${first.secondRatio?.to}`, ({ secondRatio: ratio }) => ratio && written(ratio)],
    ['Peak RSS', ({ peakBytes }) => (peakBytes ? `${Math.round(peakBytes / 1e6)} MB` : undefined)],
    ['Blocks writers, seconds', ({ blockedSeconds: blocked }) => blocked && written(blocked)],
  ];
  const filled = columns.filter(([, cell]) => results.some(cell));
  const rows = results.map((result) => filled.map(([, cell]) => cell(result) ?? ''));
  const notes = results.flatMap(({ name, note }) => (note ? `${name}: ${note}` : []));
  const table = aligned([filled.map(([heading]) => heading), ...rows]);
  return [table, ...notes, ...results.flatMap(reportSteps)].join('\n');
}

function reportSteps({ name, steps, shares = [] }: Result): string[] {
  if (!steps) return [];
  const heading = [name, 'Seconds', 'Processor time: Node', 'PostgreSQL'];
  const rows = steps.map(({ step, elapsed, node, postgres }) => [
    step,
    ...[elapsed, node, postgres].map((seconds) => seconds.toFixed(2)),
  ]);
  const shared = shares.map((counts) => counts.join(' + ')).join(', ');
  return ['', aligned([heading, ...rows]), `Steps that each worker ran, by round: ${shared}`];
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
