import type { Command } from 'commander';
import { byteSize, countOrShare, positiveInteger, repeated } from '../options.js';
import { columnFlags } from './column-flags.js';
import { cursorFlags } from './cursor-flags.js';
import { expectFlags } from './expect-flags.js';
import { mergeFlags } from './merge-flags.js';
import { readFlags } from './read-flags.js';

/** Adds the `[source...]` argument, `--spec`, and the flags that override a spec's fields. */
export function addSpecFlags(command: Command): Command {
  command
    .argument('[source...]', 'files, folders, globs, URLs or - for a pipe, in the order of keys')
    .option(
      '--spec <file>',
      'a YAML or JSON spec or pipeline, or - for standard input; flags override it',
    )
    .option('--var <name=value>', 'a variable of the --spec file; repeat for more', repeated)
    .option('--table <name>', 'name or schema.name; created if missing')
    .option('--key <column>', "the key (default: the table's integer primary key, else sk)")
    .option('--key-start <key>', 'the lowest key to use (default: 1)')
    .option('--key-from-date <column>', 'give each row the key YYYYMMDD of its date')
    .option('--key-reuse', 'delete or reissue keys even if facts hold them')
    .option('--no-key-reuse', "undo the spec's key.reuse")
    .option('--key-strategy <name>', 'how keys are given: dense (default), ordered, sparse')
    .option(
      '--order-by <column>',
      'give keys in this order, as "age" or "age desc"; repeat for more',
      repeated,
    )
    .option(
      '--mode <mode>',
      'what the load does to the table: append (default), replace, merge, dimension',
    )
    .option(
      '--partition-by <column>',
      'partition the table by this date, and create missing partitions',
    )
    .option('--partition-per <period>', 'what each of them holds: day, month, year')
    .option('--replace-column <column>', 'with --mode replace: swap only a window of this column')
    .option('--replace-from <value>', 'where that window begins')
    .option('--replace-to <value>', 'the first value after it')
    .option('--replace-per <period>', 'or: each day, month or year that the source has a row in')
    .option(
      '--replace-by <column>',
      'or: each group that the source has a row of; repeat for more',
      repeated,
    )
    .option('--exclude <column>', 'a source column to leave out; repeat for more', repeated)
    .option('--new-columns <action>', 'if the table lacks a column: fail (default), add, ignore')
    .option(
      '--missing-columns <action>',
      'if the source lacks a column that earlier loads filled: warn (default), fail, ignore',
    )
    .option('--widen', 'widen a column that a value has outgrown')
    .option('--no-widen', "undo the spec's widen")
    .option(
      '--max-rejects <count>',
      'bad rows to set aside: a count, or a share such as 1%',
      countOrShare,
    )
    .option('--on-violation <action>', 'if a row breaks a constraint: fail (default), reject')
    .option('--transform <name>', 'pass the rows through a registered transform')
    .option(
      '--after <hook>',
      'call this hook once the load has succeeded; repeat for more',
      repeated,
    )
    .option('--on-failure <hook>', 'call this hook if it fails; repeat for more', repeated)
    .option('--reload', 'append files even if they were loaded before')
    .option('--no-reload', "undo the spec's reload")
    .option(
      '--on-changed-file <action>',
      'if a loaded file changed: fail (default), skip, append, replace',
    )
    .option('--on-same-content <action>', 'if a new file is a copy: load (default), skip, fail')
    .option(
      '--fail-on-warning [codes]',
      'publish nothing if there is a warning, or one with these codes, as A,B',
      (codes: string) => codes.split(',').map((code) => code.trim()),
    )
    .option('--no-fail-on-warning', "undo the spec's failOnWarning")
    .option('--allow-empty', 'accept that no file matches, or that a replace has no rows')
    .option('--no-allow-empty', "undo the spec's allowEmpty")
    .option('--connection <name>', 'the warehouse in GAPFREE_CONNECTION_<NAME>')
    .option('--parallelism <count>', 'partitions in flight at once', positiveInteger)
    .option('--partition-bytes <size>', 'the size of a partition, such as 16MB', byteSize);
  for (const flag of [
    ...columnFlags(),
    ...expectFlags(),
    ...mergeFlags(),
    ...cursorFlags(),
    ...readFlags(),
  ])
    command.addOption(flag);
  return command;
}
