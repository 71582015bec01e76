/** Adds digests modulo 2^256, so neither their order nor their grouping matters. */
export function sumDigests(parts: string[]): string {
  const sum = parts.reduce((total, part) => total + BigInt(`0x${part}`), 0n);
  return BigInt.asUintN(256, sum).toString(16).padStart(64, '0');
}
