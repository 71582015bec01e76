/** What Western text in Windows-1252 hardly ever has. Each character here stands for one byte. */
const oddities = new RegExp(
  [
    // Other scripts use no ASCII letters, so their words are runs of high bytes.
    /(?!(?<rule>.)\k<rule>{2})[\xa1-\xff]{4}/,
    /(?<![A-Za-z\x80-\xff])[\xc0-\xff]{3}(?![A-Za-z])/,
    // Unassigned bytes and signs that nobody types, such as the lead bytes of Shift-JIS.
    /[\x81\x83\x88\x8d\x8f\x90\x98\x9d\xa4]/,
    // Letters of Mac Roman, DOS and Windows-1250 turn into capitals and signs within a word.
    /[a-z][\x8a\x8c\x8e\x9f]|[A-Z][\x8c\x8e\x9f][a-z]|[a-z][\xc6\xcf\xd0\xd5][a-z]/,
    /[A-Za-z][\x80\x82\x84\x86\x87\x89\x94\xa1-\xa3\xa5\xa7\xb1\xb3\xb6\xb9\xbc-\xbf][a-z]/,
    // Czech ě, ří and řá, the č of its neighbours, and a name in -ić.
    /[a-z]\xec[a-z]|\xf8[\xe1\xed]|[\xc8\xe8][aiouk\xe1\xed]|[a-z]i\xe6(?![a-z\x80-\xff])/,
    // Romanian ş and ţ, and the š that begins a Baltic word.
    /[a-z]{2}\xba[a-z]|\xfei[aei]|(?<![A-Za-z\x80-\xff])[\xd0\xf0][a-z]/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'g',
);
/** An alphabet's own letters, as people type them to try a program out: äöü, æøå, åäö, áéí. */
const letterLists =
  /(?<![\x80-\xff])(?:[\xe4\xf6\xfc\xdf\xc4\xd6\xdc]{3,}|[\xe6\xf8\xe5\xc6\xd8\xc5]{3,}|\xe5\xe4\xf6|\xc5\xc4\xd6|\xe1\xe9\xed\xf3\xfa\xf1?)(?![\x80-\xff])/g;
const withoutLetterLists = (text: string): string => text.replace(letterLists, '\xe9');
const otherScript = /(?!(.)\1\1)[\xc0-\xff]{6}/;

/** Turkish ı, ş and ğ turn into Icelandic letters, but without Icelandic's accents. */
const isTurkish = (text: string): boolean =>
  /[a-z]\xfd/.test(text) && !/[\x9a\x9e\xe1\xe6\xed\xf3\xfa]/.test(text);

/** Whether text that is not UTF-8 makes sense as Windows-1252. It has one character for each byte. */
export function looksWestern(text: string): boolean {
  const runs = text.match(/[\x80-\xff]+/g)?.length ?? 0;
  return 8 * (withoutLetterLists(text).match(oddities)?.length ?? 0) < runs && !isTurkish(text);
}

/** Whether one value is enough to show another encoding. */
export const hasOtherScript = (value: Buffer): boolean =>
  otherScript.test(withoutLetterLists(value.toString('latin1')));
