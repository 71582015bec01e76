import type { Command } from 'commander';
import { Interruption } from '../load/interruption.js';
import type { SpecFlags } from '../load/resolve-spec.js';
import { byteSize, type LogLevel, logLevelOption, positiveInteger } from '../options.js';
import type { Output } from '../output/output.js';

interface LoadFlags extends SpecFlags {
  spec?: string;
  logLevel: LogLevel;
}

const epilogue = `
Examples:
  gapfree load articles.csv --table articles
  gapfree load 'drop/**/*.csv' --table sales.orders --key order_id
  gapfree load --spec loads/articles.yaml --reload --json

Files that were loaded before are skipped. Ctrl-C cancels, and uses no key.
After a crash, the same command finishes the load.`;

export function addLoad(program: Command, output: Output): void {
  program
    .command('load')
    .description('Load files into a table, and wait for the result')
    .argument('[source...]', 'files, folders or globs, in the order of their keys')
    .option('--spec <file>', 'a YAML or JSON spec, or - for standard input; flags override it')
    .option('--table <name>', 'name or schema.name; created if missing')
    .option('--key <column>', "the key (default: the table's integer primary key, else sk)")
    .option('--key-start <key>', 'the lowest key to use (default: 1)')
    .option('--key-strategy <name>', 'how keys are given: dense')
    .option('--mode <mode>', 'what the load does to the table: append')
    .option('--format <format>', 'how to read the files: csv (default: detected)')
    .option('--reload', 'append files even if they were loaded before')
    .option('--no-reload', "undo the spec's reload")
    .option('--on-changed-file <action>', 'if a loaded file changed: fail (default), skip, append')
    .option('--allow-empty', 'accept that no file matches')
    .option('--no-allow-empty', "undo the spec's allowEmpty")
    .option('--connection <name>', 'the warehouse in GAPFREE_CONNECTION_<NAME>')
    .option('--parallelism <count>', 'partitions in flight at once', positiveInteger)
    .option('--partition-bytes <size>', 'the size of a partition, such as 16MB', byteSize)
    .addOption(logLevelOption('error'))
    .addHelpText('after', epilogue)
    .action((sources: string[], flags: LoadFlags) => load(sources, flags, output));
}

async function load(sources: string[], flags: LoadFlags, output: Output): Promise<void> {
  const { spec: path, logLevel, ...fields } = flags;
  const interruption = new Interruption(output);
  const { resolveSpec } = await import('../load/resolve-spec.js');
  const file =
    path === undefined ? path : await (await import('../load/spec-file.js')).readSpecFile(path);
  const resolved = resolveSpec(sources, fields, file);

  const { runLoad } = await import('../load/run-load.js');
  await runLoad(resolved, { output, interruption, logLevel });
}
