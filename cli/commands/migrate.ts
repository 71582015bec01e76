import type { Command } from 'commander';
import { connectionOption } from '../options.js';
import type { Output } from '../output/output.js';

const epilogue = `
\`load\` and \`worker\` do this too, where their role may.

Example:
  DATABASE_URL=postgres://owner@db/warehouse gapfree migrate`;

export function addMigrate(program: Command, output: Output): void {
  program
    .command('migrate')
    .description('Create or upgrade the ledger, the schema "gapfree"')
    .addOption(connectionOption())
    .addHelpText('after', epilogue)
    .action(({ connection }: { connection: string }) => migrate(connection, output));
}

async function migrate(connection: string, output: Output): Promise<void> {
  const { Servers } = await import('../servers.js');
  const { withLedger } = await import('../ledger.js');
  const url = await new Servers(output).databaseUrl(connection);
  await withLedger(url, async (_, applied) => {
    const lines = applied.map((name) => `Applied ${name}`);
    output.result({ applied }, [...lines, 'The ledger is up to date.'].join('\n'));
  });
}
