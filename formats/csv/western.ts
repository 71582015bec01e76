/** What Western text in Windows-1252 hardly ever has. Each character here stands for one byte. */
const oddities = new RegExp(
  [
    // Other scripts use no ASCII letters, so their words are runs of high bytes.
    /(?!(?<rule>.)\k<rule>{2})[\xa1-\xff]{4}/,
    /(?<![A-Za-z\x80-\xff])[\xc0-\xff]{3}(?![A-Za-z])/,
    // Unassigned bytes and signs that nobody types, such as the lead bytes of Shift-JIS.
    /[\x81\x83\x88\x8d\x8f\x90\x98\x9d\xa4]/,
    // Letters of Mac Roman, DOS and Windows-1250 turn into capitals and signs within a word.
    /[a-z][\x8a\x8c\x8e\x9f]|[A-Z][\x8c\x8e\x9f][a-z]|[a-z][\xc0-\xd6\xd8-\xde][a-z]/,
    /[A-Za-z][\x80\x82\x84\x86\x87\x89\x94\xa1-\xa3\xa5\xa7\xb1\xb3\xb6\xb9\xbc-\xbf][a-z]/,
    // Czech ě, ří and řá.
    /[a-z]\xec[a-z]|\xf8[\xe1\xed]/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'g',
);
const otherScript = /(?!(.)\1\1)[\xc0-\xff]{6}/;

/** Turkish ı, ş and ğ turn into Icelandic letters, but without Icelandic's accents. */
const isTurkish = (text: string): boolean =>
  /[a-z]\xfd/.test(text) && !/[\x9a\x9e\xe1\xe6\xed\xf3\xfa]/.test(text);

/** Whether text that is not UTF-8 makes sense as Windows-1252. It has one character for each byte. */
export function looksWestern(text: string): boolean {
  const runs = text.match(/[\x80-\xff]+/g)?.length ?? 0;
  return 8 * (text.match(oddities)?.length ?? 0) < runs && !isTurkish(text);
}

/** Whether one value is enough to show another encoding. */
export const hasOtherScript = (value: Buffer): boolean =>
  otherScript.test(value.toString('latin1'));
