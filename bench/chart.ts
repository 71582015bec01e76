import { readFile, writeFile } from 'node:fs/promises';
import { Command } from 'commander';
import type { Result, ScenarioRecord } from './report.js';

const [width, barsLeft, barsWidth, rowHeight] = [640, 180, 400, 20];
/** Longer bars are cut, so that the ratios near 1 stay legible. */
const longestRatio = 3;
const isOurs = (entrant: string): boolean => entrant.startsWith('gapfree');

const program = new Command('npx tsx bench/chart.ts')
  .description("Draws each scenario's latest ratios, from a file that --out wrote.")
  .argument('<results>')
  .argument('<svg>')
  .option('--only <name...>', 'the scenarios to draw, in this order')
  .parse();
const [resultsPath, svgPath] = program.args;

const lines = (await readFile(resultsPath, 'utf8')).split('\n').filter(Boolean);
const records = lines.map((line): ScenarioRecord => JSON.parse(line));
const latest = new Map(records.map((record) => [record.scenario, record.results]));
const { only = [...latest.keys()] } = program.opts<{ only?: string[] }>();

const shapes: string[] = [];
let top = 8;
for (const name of only) {
  const results = latest.get(name) ?? program.error(`${resultsPath} has no results for ${name}.`);
  shapes.push(
    label(12, top, `${name}: time as a ratio to ${results[0].name}`, 'font-weight="600"'),
  );
  shapes.push(...results.map((result, index) => bar(result, top + (index + 1) * rowHeight)));
  top += (results.length + 1.5) * rowHeight;
}
await writeFile(
  svgPath,
  `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${top}" viewBox="0 0 ${width} ${top}" font-family="sans-serif" font-size="12" fill="#1f2328">
<title>Load times as ratios. Shorter is faster.</title>
<rect width="100%" height="100%" fill="#fff"/>
${shapes.join('\n')}
</svg>
`,
);

function bar({ name, ratio: { median }, secondRatio }: Result, y: number): string {
  const length = Math.round((Math.min(median, longestRatio) / longestRatio) * barsWidth);
  const end = barsLeft + length;
  const colour = isOurs(name) ? '#0969da' : '#afb8c1';
  const cut = `<path d="M${end - 24} ${y + 18}l8 -16" stroke="#fff" stroke-width="5"/>`;
  // Only a short bar leaves room for it.
  const other = isOurs(name) && median < 1.5 ? secondRatio : undefined;
  const second = other && !isOurs(other.to) ? ` (${other.median.toFixed(2)} to ${other.to})` : '';
  return [
    label(barsLeft - 8, y, name, 'text-anchor="end"'),
    `<rect x="${barsLeft}" y="${y + 3}" width="${length}" height="14" fill="${colour}"/>`,
    median > longestRatio ? cut : '',
    label(end + 6, y, median.toFixed(2) + second),
  ].join('');
}

function label(x: number, y: number, text: string, attributes = ''): string {
  const escaped = text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  return `<text x="${x}" y="${y + 14}" ${attributes}>${escaped}</text>`;
}
