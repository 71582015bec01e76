import type { GapCause, Gaps, Verification } from '../../core/audit.js';
import { counted, grouped } from '../../core/text.js';
import { printable } from '../output/safe-text.js';

const causes: Record<GapCause, string> = {
  keyStart: 'passed over because of key.start',
  sparse: 'passed over by the sparse strategy, which is not gap-free',
  fromDate: 'given by no loaded date, since key.fromDate is not gap-free',
  otherWriters: 'never issued by a load, and left by other writers',
  removed: 'removed by gapfree, for a merge, a replaced file or an undone load',
  deleted: 'published by a load, and deleted or renumbered since, outside gapfree',
  skipped: 'passed over by a load for no reason',
};

export function verificationText(found: Verification): string {
  const { lowestKey, highestKey, duplicates, nullKeys, keysFromOthers } = found;
  const keys =
    lowestKey && highestKey ? `, keys ${range({ from: lowestKey, to: highestKey })}` : '';
  const name = printable(`${found.table} (${found.keyColumn})`);
  const repeated = `${counted(duplicates.keys, 'key')} repeated: ${duplicates.examples.join(', ')}`;
  const findings = [
    keysFromOthers !== '0' && `Note: ${counted(BigInt(keysFromOthers), 'key')} from other writers.`,
    ...found.warnings.map((warning) => `Note: ${printable(warning)}`),
    ...found.gaps.map(gapsText),
    duplicates.keys > 0 && `Fault: ${repeated}${more(duplicates.keys, duplicates.examples)}.`,
    nullKeys > 0 && `Fault: ${counted(nullKeys, 'row')} without a key.`,
    ...found.ledgerFaults.map((fault) => `Fault: ${fault}`),
  ];
  const clean = found.gaps.length === 0 ? 'no gap, no duplicate' : 'every gap is explained';
  return [
    `${name}: ${counted(found.rows, 'row')}${keys}, from ${counted(found.loads, 'load')}.`,
    ...findings.filter(Boolean),
    found.ok ? `OK: ${clean}, and the ledger agrees.` : 'FAILED: see the faults above.',
  ].join('\n');
}

function gapsText({ cause, explained, keys, ranges, examples }: Gaps): string {
  const where = examples.map(range).join('; ') + more(ranges, examples);
  return `${explained ? 'Gap' : 'Fault'}: ${counted(BigInt(keys), 'key')} ${causes[cause]}: ${where}.`;
}

function range({ from, to }: Gaps['examples'][number]): string {
  return from === to ? grouped(from) : `${grouped(from)} to ${grouped(to)}`;
}

function more(total: number, shown: unknown[]): string {
  return total > shown.length ? `, and ${grouped(total - shown.length)} more` : '';
}
