import { printable } from '../../core/printable.js';

export { maskPasswords, printable, shellWord } from '../../core/printable.js';

/** Like `printable`, but keeps line feeds. The escapes are valid inside JSON strings too. */
export function printableLines(text: string): string {
  return text.split('\n').map(printable).join('\n');
}

/** The same URL, still usable, without its password. */
export function withoutPassword(url: string): string {
  return url
    .replace(/^([^/]*\/\/[^:/?]*):[^/?]*@/, '$1@')
    .replace(/(?<=[?&])(ssl)?password=[^&]*&?/gi, '')
    .replace(/[?&]$/, '');
}
