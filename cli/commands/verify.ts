import type { Command } from 'commander';
import { verificationText } from '../audit/verification-text.js';
import { connectionOption } from '../options.js';
import type { Output } from '../output/output.js';

interface VerifyFlags {
  connection: string;
  key?: string;
}

const epilogue = `
Exits with 1 if a key is repeated or NULL, or a row that a load published is gone.
Gaps that other writers or key.start left are reported, and are no failure.

Example:
  gapfree verify articles`;

export function addVerify(program: Command, output: Output): void {
  program
    .command('verify')
    .description("Check a table's keys for gaps, duplicates and disagreement with the ledger")
    .argument('<table>', 'name or schema.name')
    .option('--key <column>', 'the key (default: the one that its latest load used)')
    .addOption(connectionOption())
    .addHelpText('after', epilogue)
    .action((table: string, flags: VerifyFlags) => verify(table, flags, output));
}

async function verify(table: string, flags: VerifyFlags, output: Output): Promise<void> {
  const { verifyTable } = await import('../../steps/audit/verify.js');
  const { withLedger } = await import('../ledger.js');
  const { Servers } = await import('../servers.js');
  const url = await new Servers(output).databaseUrl(flags.connection);
  const verification = await withLedger(url, (db) => verifyTable(db, { table, key: flags.key }));
  output.result(verification, verificationText(verification));
  if (!verification.ok) await output.exit(1);
}
