import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished } from 'vitest';

const root = fileURLToPath(new URL('../../', import.meta.url));

export const readFromRoot = (path: string) => readFileSync(root + path, 'utf8');

/** A page's fenced blocks, each with the `text` block or the table that directly follows it. */
export function examplesOf(page: string) {
  const example =
    /^```(?!text)(\w+)\n(.*?)^```\n(?:\n```text\n(.*?)^```\n|\n((?:\|[^\n]*\n)+))?/gms;
  return [...page.matchAll(example)].map(([, language, code, text, table]) => ({
    language,
    code,
    shown: text ?? table,
  }));
}

/** The shown lines must be whole lines of the output, in order. `…` stands for any text. */
export function expectShown(output: string, shown: string) {
  const lines = shown.split('\n').filter(Boolean);
  const literal = (text) => text.replace(/[^\w\s]/g, '\\$&').replace(/ +/g, ' +');
  let rest = output.split('\n');
  for (const line of lines) {
    const pattern = new RegExp(`^${line.split('…').map(literal).join('.*')}$`);
    const at = rest.findIndex((candidate) => pattern.test(candidate));
    expect(at, `The page shows\n${line}\nbut the output is\n${output}`).not.toBe(-1);
    rest = rest.slice(at + 1);
  }
}

/** A query's result as a page writes it. */
export async function markdownTable(db, text: string) {
  const asText = { getTypeParser: () => String };
  const { fields, rows } = await db.query({ text, rowMode: 'array', types: asText });
  const line = (cells) =>
    `|${cells.map((cell) => (cell === null ? ' |' : ` ${cell} |`)).join('')}\n`;
  const heading = `${line(fields.map(({ name }) => name))}|${'---|'.repeat(fields.length)}\n`;
  return heading + rows.map(line).join('');
}

/** One shell for a page's commands. The package is built already, so `npm` does nothing there. */
export function openTerminal(cwd: string, env: NodeJS.ProcessEnv) {
  const shell = spawn('bash', {
    cwd,
    env: { ...process.env, TEMPORAL_CONFIG_FILE: '/nonexistent/temporal.toml', ...env },
  });
  const closed = once(shell, 'exit');
  onTestFinished(async () => {
    shell.stdin.end();
    await closed;
  });
  shell.stdin.write(`
    exec 2>&1
    set -m
    trap 'for job in $(jobs -p); do kill -KILL -- -$job; done' EXIT
    npm() { :; }
    npx() { node '${root}dist/cli/main.js' "\${@:2}"; }
  `);
  const lines = createInterface(shell.stdout)[Symbol.asyncIterator]();

  /** `ok` is false if any of the commands failed. */
  return async function type(commands: string) {
    shell.stdin.write(`ok=true; trap ok=false ERR\n{ ${commands}} </dev/null\necho "ended $ok"\n`);
    let output = '';
    for (let line = await lines.next(); !line.done; line = await lines.next()) {
      if (/^ended (true|false)$/.test(line.value))
        return { output, ok: line.value.endsWith('true') };
      output += `${line.value}\n`;
    }
    throw new Error(`The shell ended:\n${output}`);
  };
}
