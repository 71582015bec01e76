import type { Command } from 'commander';
import type { Output } from '../output/output.js';

export function addDown(program: Command, output: Output): void {
  program
    .command('down')
    .description('Stop the local PostgreSQL and Temporal, keeping their data')
    .addHelpText('after', '\nTo discard their data too, then delete GAPFREE_HOME (.gapfree).')
    .action(() => down(output));
}

async function down(output: Output): Promise<void> {
  const { stopStack } = await import('../../stack/stack.js');
  const { readHome } = await import('../../workers/settings.js');
  const home = readHome();
  const stopped = await stopStack({ home });
  const names = [stopped.postgres && 'PostgreSQL', stopped.temporal && 'Temporal'].filter(Boolean);
  const text =
    names.length > 0
      ? `Stopped ${names.join(' and ')}. The data stays in ${home}.`
      : `Nothing was running from ${home}.`;
  output.result({ home, stopped }, text);
}
