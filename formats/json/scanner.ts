import { limits } from '../../core/limits.js';
import type { Window } from '../csv/window.js';
import { Envelope } from './envelope.js';
import * as faults from './faults.js';
import { NEW_KEY, Rows, TOO_MANY_KEYS } from './rows.js';
import { punctuation, Tokens } from './tokens.js';

const { LF, CR, COMMA, OPEN_ARRAY, CLOSE_ARRAY } = punctuation;
const shownBytes = 24;

/** One record on each line, or a run of arrays and objects in which line ends mean nothing. */
export type Layout = 'lines' | 'document';

/** Why a scan ended: the batch can take no more, the window has no more, or all is read. */
export type Outcome = 'full' | 'starved' | 'done';

/** What a document has next. */
type Due = 'top' | 'firstElement' | 'element' | 'separator';

/** Finds the records in a window. It always stops at the first byte of one, or at the end. */
export class Scanner {
  readonly rows: Rows;
  sawArray = false;
  private readonly tokens = new Tokens();
  private readonly envelope?: Envelope;
  private due: Due = 'top';

  constructor(
    private readonly file: string,
    private readonly layout: Layout,
    private readonly window: Window,
    bytes: number,
    records?: string,
  ) {
    if (records) this.envelope = new Envelope(file, records, this.tokens);
    this.rows = new Rows(this.tokens, bytes);
  }

  /** Fills `rows` with records that begin before the file's byte `end`. */
  scan(end: number): Outcome {
    const { window, tokens, rows } = this;
    tokens.bytes = window.bytes;
    rows.clear(window.spareIndex);
    for (;;) {
      tokens.spaceEnd = window.length;
      tokens.lineFeeds = 0;
      window.index = tokens.space(window.index);
      window.line += tokens.lineFeeds;
      tokens.lineFeeds = 0;
      if (window.index === window.length) {
        if (window.final && (this.due !== 'top' || this.envelope?.isOpen)) throw this.cutOff();
        return window.final ? 'done' : 'starved';
      }
      if (window.origin + window.index >= end) return 'done';
      if (rows.isFull) return 'full';
      const outcome = this.layout === 'lines' ? this.line() : this.documentPart();
      if (outcome) return outcome;
    }
  }

  private line(): Outcome | undefined {
    const { window, tokens, rows } = this;
    const { bytes, index: start } = window;
    tokens.spaceEnd = 0;
    let end = this.parse();
    if (end === NEW_KEY) return 'full';
    if (end >= 0) end = tokens.space(end);
    if (end >= 0 && bytes[end] !== LF) end = tokens.fail(end, 'the end of the line');
    const lineEnd = end >= 0 ? end : bytes.indexOf(LF, tokens.failedAt);
    if (this.isPartial(lineEnd)) return 'starved';

    const textEnd = bytes[lineEnd - 1] === CR ? lineEnd - 1 : lineEnd;
    if (end >= 0) {
      rows.keep(start, textEnd, window.line);
    } else {
      const flaw = faults.malformedLine(this.problem(textEnd));
      rows.keepMalformed(start, textEnd, window.line, flaw);
    }
    window.index = lineEnd;
    return undefined;
  }

  private documentPart(): Outcome | undefined {
    const { window, tokens, due } = this;
    if (due === 'top' && this.envelope) return this.envelopePart(this.envelope);
    const byte = window.bytes[window.index];
    if (due === 'top' && byte === OPEN_ARRAY) {
      this.sawArray = true;
      this.due = 'firstElement';
    } else if (byte === CLOSE_ARRAY && (due === 'firstElement' || due === 'separator')) {
      this.due = 'top';
    } else if (due !== 'separator') {
      return this.element();
    } else if (byte === COMMA) {
      this.due = 'element';
    } else {
      tokens.fail(window.index, 'a comma or ]');
      throw this.broken();
    }
    window.index++;
    return undefined;
  }

  private envelopePart(envelope: Envelope): Outcome | undefined {
    const { window, tokens } = this;
    const end = envelope.endOfToken(window.index);
    const reach = end < 0 ? tokens.failedAt : end;
    if (reach - window.index > limits.recordBytes)
      throw faults.recordTooLong(this.file, window.line);
    if (reach >= window.length && !window.final) return 'starved';
    if (end < 0) throw reach === window.length ? this.cutOff() : this.broken();
    if (envelope.take(window.index, end, window.line)) this.due = 'firstElement';
    window.index = end;
    return undefined;
  }

  private element(): Outcome | undefined {
    const { window, tokens } = this;
    const end = this.parse();
    if (end === NEW_KEY) return 'full';
    if (this.isPartial(end < 0 ? tokens.failedAt : end)) return 'starved';
    if (end < 0) throw tokens.failedAt === window.length ? this.cutOff() : this.broken();
    this.rows.keep(window.index, end, window.line);
    window.index = end;
    window.line += tokens.lineFeeds;
    if (this.due !== 'top') this.due = 'separator';
    return undefined;
  }

  private parse(): number {
    const end = this.rows.parse(this.window.index);
    if (end === TOO_MANY_KEYS) throw faults.tooManyKeys(this.file, this.window.line);
    return end;
  }

  /** Whether a record that was read up to `end` may go on beyond the window. If so, drops it. */
  private isPartial(end: number): boolean {
    const { index, length, final, line } = this.window;
    if (end - index > limits.recordBytes) throw faults.recordTooLong(this.file, line);
    if (end < length || final) return false;
    this.rows.drop();
    return true;
  }

  private problem(end: number): string {
    const { bytes, failedAt, expected } = this.tokens;
    const rest = bytes.toString('utf8', failedAt, Math.min(end, failedAt + shownBytes));
    return faults.syntaxProblem(expected, rest);
  }

  private broken(): Error {
    const { line, length } = this.window;
    return faults.brokenDocument(this.file, line + this.tokens.lineFeeds, this.problem(length));
  }

  private cutOff(): Error {
    const line = this.window.line + this.tokens.lineFeeds;
    return faults.brokenDocument(this.file, line, 'it ends too soon, as if cut off');
  }
}
