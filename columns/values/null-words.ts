/** Finds whole values among a few words, without making a string of each. */
export class Words {
  private readonly words: Buffer[];
  private readonly firstBytes = new Uint8Array(256);

  constructor(words: readonly string[]) {
    this.words = words.map((word) => Buffer.from(word));
    for (const word of this.words) this.firstBytes[word[0] ?? 0] = 1;
  }

  has(bytes: Buffer, start: number, end: number): boolean {
    if (start < end && this.firstBytes[bytes[start]] === 0) return false;
    for (const word of this.words) {
      if (word.length !== end - start) continue;
      let at = 0;
      while (at < word.length && word[at] === bytes[start + at]) at++;
      if (at === word.length) return true;
    }
    return false;
  }
}

/** What programs write for a missing value. Not `-`, which accountants write for zero. */
export const usualNullList = 'NA N/A n/a N.A. n.a. #N/A <NA> NULL Null null (null) None \\N'.split(
  ' ',
);
export const usualNullWords = new Words(usualNullList);
