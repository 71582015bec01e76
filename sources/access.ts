import type { Gate } from './gate.js';
import { RootsGate } from './roots-gate.js';
import { userGate } from './user-gate.js';

/** Whose reach a load has: that of the user who typed the command, or a worker's roots. */
export type SourceAccess = { kind: 'user'; cwd: string } | { kind: 'roots'; roots: string[] };

export async function gateFor(access: SourceAccess): Promise<Gate> {
  return access.kind === 'user' ? userGate(access.cwd) : RootsGate.around(access.roots);
}
