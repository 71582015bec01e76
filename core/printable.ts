/** Control characters, and those that reorder or break a line. */
const unprintable = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** Stands for the password in messages that show how to write a URL. */
const placeholder = 'PASSWORD';

/** One line that a terminal can only show, not obey. */
export function printable(line: string): string {
  return line.replace(unprintable, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** For messages that repeat an argument, which may have been a database URL. */
export function maskPasswords(text: string): string {
  return text
    .replace(/(\w:\/\/?[^\s:/@]*:)\S*@/g, (found, start) =>
      found === `${start}${placeholder}@` ? found : `${start}***@`,
    )
    .replace(/([?&]password=)[^\s&'"]+/gi, '$1***');
}

/** One word of a command that the user may paste into a shell. */
export function shellWord(text: string): string {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}
