/** What a number means, going by its format. A count stands for digits padded with zeros. */
export type NumberStyle = 'number' | 'date' | 'time' | 'duration' | number;

/** The formats that a workbook names only by number, with those of East Asian and Thai editions. */
const builtIn: [NumberStyle, number[]][] = [
  ['date', [14, 15, 16, 17, 27, 28, 29, 30, 31, 34, 35, 36, 50, 51, 52, 53, 54, 55, 56, 57, 58]],
  ['date', [22, 71, 72, 73, 74, 77, 81]],
  ['time', [18, 19, 20, 21, 32, 33, 45, 47, 75, 76, 78, 80]],
  ['duration', [46, 79]],
];

export function styleOfId(id: number): NumberStyle {
  return builtIn.find(([, ids]) => ids.includes(id))?.[0] ?? 'number';
}

export function styleOfCode(code: string): NumberStyle {
  if (/^0{2,30}$/.test(code)) return code.length;
  // Excel allows 255 characters.
  const unquoted = code.slice(0, 255).replace(/"[^"]*"|[\\_*]./g, '');
  if (/\[(?:h+|m+|s+)\]/i.test(unquoted)) return 'duration';
  const [tokens] = unquoted.replace(/\[[^\]]*\]|general|am\/pm|a\/p/gi, '').split(';');
  if (/[hs]/i.test(tokens)) return /[dy]/i.test(tokens) ? 'date' : 'time';
  return /[dmy]/i.test(tokens) && !/[#0?]/.test(tokens) ? 'date' : 'number';
}
