// Windows-1252 text can be valid UTF-8 by chance, where a letter comes before a sign.
// Each character here stands for one byte.

/** As UTF-8, `NESTLÉ®` and `Spaß…` would end in a phonetic or an N'Ko letter. */
const likelyWestern = [
  /(?<=[A-Z]{2})\xc9[\x85\x92-\x94\x96\x97\xa0\xab\xae\xb4\xbb](?![a-z])/,
  /(?<=[A-Za-z])\xdf[\x80-\xbf]/,
];

/** As UTF-8, these would be a lone letter of another script, which happens too. */
const undecided = [
  /(?<=[A-Z]{2})[\xc7-\xcb\xcd\xd1-\xdc][\x85\x92-\x94\x96\x97\xa0\xab\xae\xb4\xbb](?![a-z])/,
  /(?<=[A-Z]{2})\xc9\x99(?![a-z])/,
  /\xd8[\xa0\xbc-\xbe]/,
  // French sets its signs off with a no-break space.
  /[\xe0\xe8\xe9]\xa0[\x80\x96\x97\xab\xbb]/,
  /(?<=[a-z])[\xe0\xe8\xe9][\x85\x94\xbb][\x85\x94\xa0\xbb]/,
];

const amidAscii = (patterns: RegExp[]): RegExp =>
  new RegExp(
    `(?<![\\x80-\\xff])(?:${patterns.map(({ source }) => source).join('|')})(?![\\x80-\\xff])`,
    'g',
  );
const western = amidAscii(likelyWestern);
const chance = amidAscii([...likelyWestern, ...undecided]);

/** Leaves out what is no evidence of UTF-8. */
export const withoutChanceUtf8 = (text: string): string => text.replace(chance, ' ');

/** Counts the valid sequences that speak for Windows-1252 all the same. */
export function countWesternUtf8(text: string): number {
  // This runs for every file, and the pattern is slow to find nothing.
  if (!text.includes('\xc9') && !text.includes('\xdf')) return 0;
  return text.match(western)?.length ?? 0;
}
