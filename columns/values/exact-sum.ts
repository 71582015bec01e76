const plainNumber = /^([-+]?)(\d*)\.?(\d*)(?:e([-+]?\d{1,4}))?$/i;

/** Adds decimal numbers without rounding. */
export class ExactSum {
  /** By decimal places, so that one odd number does not lengthen every addition. */
  private readonly totals = new Map<number, bigint>();

  /** False if the text is no number as programs write them. */
  add(text: string): boolean {
    const [, sign, whole, decimals, exponent = 0] = plainNumber.exec(text) ?? [];
    if (!whole && !decimals) return false;
    const scale = decimals.length - Number(exponent);
    this.totals.set(scale, (this.totals.get(scale) ?? 0n) + BigInt(sign + whole + decimals));
    return true;
  }

  /** Equal sums have equal text. */
  toString(): string {
    const scale = Math.max(0, ...this.totals.keys());
    let total = 0n;
    for (const [places, part] of this.totals) total += part * 10n ** BigInt(scale - places);
    const digits = String(total < 0n ? -total : total).padStart(scale + 1, '0');
    const point = digits.length - scale;
    let end = digits.length;
    while (end > point && digits[end - 1] === '0') end--;
    const decimals = end > point ? `.${digits.slice(point, end)}` : '';
    return `${total < 0n ? '-' : ''}${digits.slice(0, point)}${decimals}`;
  }
}

export function exactSum(numbers: readonly string[]): string {
  const sum = new ExactSum();
  for (const number of numbers) sum.add(number);
  return sum.toString();
}
