import type { Command } from 'commander';
import { aligned } from '../output/format.js';
import type { Output } from '../output/output.js';
import { shellWord, withoutPassword } from '../output/safe-text.js';

const epilogue = `
It starts PostgreSQL unless DATABASE_URL is set, and Temporal unless
TEMPORAL_ADDRESS is. They stay up until \`gapfree down\`, and keep their data in
GAPFREE_HOME (default: .gapfree). Only --json prints the database's password.

Example:
  psql "$(gapfree up --json | jq -r .databaseUrl)"`;

export function addUp(program: Command, output: Output): void {
  program
    .command('up')
    .description('Start the local PostgreSQL and Temporal, and print their URLs')
    .addHelpText('after', epilogue)
    .action(() => up(output));
}

async function up(output: Output): Promise<void> {
  const { passwordFile } = await import('../../stack/postgres.js');
  const { Servers } = await import('../servers.js');
  const servers = new Servers(output);
  const { home } = servers.settings;
  const urls = await servers.startLocal(servers.unset);

  const rows = [
    ...databaseRows(urls.databaseUrl, passwordFile(home)),
    ['Temporal', urls.temporalAddress ?? "not started, because Temporal's address is set"],
    ...(urls.temporalUi ? [['Temporal UI', urls.temporalUi]] : []),
  ];
  output.result({ home, ...urls }, aligned(rows));
}

function databaseRows(fullUrl: string | undefined, passwordFile: string): string[][] {
  if (!fullUrl) return [['PostgreSQL', 'not started, because DATABASE_URL is set']];
  const url = withoutPassword(fullUrl);
  return [
    ['PostgreSQL', url],
    ['Connect', `PGPASSWORD=$(cat ${shellWord(passwordFile)}) psql ${url}`],
  ];
}
