import { limits } from '../../core/limits.js';
import { excerpt } from '../../core/text.js';
import * as faults from './faults.js';
import { punctuation, type Tokens } from './tokens.js';

const { COMMA, COLON, OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT } = punctuation;
const listsNamed = 5;

type Due = 'value' | 'firstValue' | 'key' | 'firstKey' | 'colon' | 'separator';

/** An object or array that is open. */
interface Level {
  close: number;
  /** The keys that lead to it, joined by dots. Undefined inside a list that is off the way. */
  path?: string;
  /** It is on the way to the records, and has not yet led on. */
  owes: boolean;
}

/**
 * Follows what a document has around its records, token by token, so that no part of it need fit in
 * memory. The way to the records may lead through arrays, such as a list of pages.
 */
export class Envelope {
  private readonly wanted: string;
  private readonly levels: Level[] = [];
  private readonly listsSeen = new Set<string>();
  private due: Due = 'value';
  /** The path of the value that is due. */
  private path: string | undefined = '';

  constructor(
    private readonly file: string,
    records: string,
    private readonly tokens: Tokens,
  ) {
    // As jq and JSONPath spell it, too.
    this.wanted = records.replace(/^\$?\.|\[\*?\]/g, '');
  }

  get isOpen(): boolean {
    return this.levels.length > 0;
  }

  /** The index after the token at `at`, or -1 if it is malformed. Changes nothing. */
  endOfToken(at: number): number {
    const { tokens, due } = this;
    const byte = tokens.bytes[at];
    const close = this.levels.at(-1)?.close;
    if (byte === close && (due === 'separator' || due === 'firstKey' || due === 'firstValue'))
      return at + 1;
    if (due === 'key' || due === 'firstKey') return tokens.key(at);
    if (due === 'colon') return byte === COLON ? at + 1 : tokens.fail(at, 'a colon');
    if (due !== 'separator')
      return byte === OPEN_OBJECT || byte === OPEN_ARRAY ? at + 1 : tokens.value(at, 0);
    return byte === COMMA
      ? at + 1
      : tokens.fail(at, `a comma or ${close === CLOSE_ARRAY ? ']' : '}'}`);
  }

  /** Moves past a sound token. True if it opens a list of records, which the caller reads to its end. */
  take(start: number, end: number, line: number): boolean {
    const { due, levels } = this;
    const { bytes } = this.tokens;
    const level = levels.at(-1);
    if (level && bytes[start] === level.close) {
      if (level.owes && level.close === CLOSE_OBJECT) throw this.missing(line);
      levels.pop();
      this.endValue();
    } else if (due === 'key' || due === 'firstKey') {
      const above = level?.path;
      const key: string = above === undefined ? '' : JSON.parse(bytes.toString('utf8', start, end));
      this.path = above === undefined ? above : excerpt(above ? `${above}.${key}` : key, 1000);
      this.due = 'colon';
    } else if (due === 'colon') {
      this.due = 'value';
    } else if (due === 'separator') {
      this.due = level?.close === CLOSE_OBJECT ? 'key' : 'value';
    } else {
      return this.beginValue(bytes[start], level, line);
    }
    return false;
  }

  private beginValue(byte: number, level: Level | undefined, line: number): boolean {
    const { wanted, levels, listsSeen } = this;
    const inList = level?.close === CLOSE_ARRAY;
    const path = !level ? '' : !inList ? this.path : level.owes ? level.path : undefined;
    const isRecords = byte === OPEN_ARRAY && path === wanted;
    const onTheWay =
      !level || (inList ? level.owes : Boolean(path) && wanted.startsWith(`${path}.`));
    const opens = byte === OPEN_ARRAY || byte === OPEN_OBJECT;
    if (level && !inList && (isRecords || (onTheWay && opens))) level.owes = false;
    if (isRecords || !opens) {
      if (!opens && onTheWay && (inList || !level)) throw this.missing(line);
      this.endValue();
      return isRecords;
    }
    if (levels.length === limits.nesting) throw faults.nestedTooDeep(this.file, line);
    if (byte === OPEN_ARRAY && path && listsSeen.size < listsNamed) listsSeen.add(path);
    levels.push({ close: byte === OPEN_ARRAY ? CLOSE_ARRAY : CLOSE_OBJECT, path, owes: onTheWay });
    this.due = byte === OPEN_ARRAY ? 'firstValue' : 'firstKey';
    return false;
  }

  private endValue(): void {
    this.due = this.isOpen ? 'separator' : 'value';
  }

  private missing(line: number): Error {
    return faults.noRecords(this.file, line, this.wanted, [...this.listsSeen]);
  }
}
