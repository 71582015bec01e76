const unitMs: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

export const durationPattern = /^(\d{1,9} ?(ms|s|m|h|d) ?){1,5}$/;

/** `90s`, `5m` or `1h30m` in milliseconds. Undefined if the text is no such duration. */
export function parseDuration(text: string): number | undefined {
  if (!durationPattern.test(text)) return undefined;
  const parts = [...text.matchAll(/(\d+) ?(ms|s|m|h|d)/g)];
  return parts.reduce((total, [, count, unit]) => total + Number(count) * unitMs[unit], 0);
}
