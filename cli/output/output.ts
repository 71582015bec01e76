import { errorKinds, GapfreeError, messageOf } from '../../core/errors.js';
import { errorText } from './error-text.js';
import { maskPasswords, printable, printableLines } from './safe-text.js';
import { clipped } from './width.js';

const eraseLine = '\r\x1b[2K';

/** Everything that a command prints. Results go to standard output, the rest to standard error. */
export class Output {
  /** Whether standard error is a terminal that can redraw a line. */
  readonly interactive = process.stderr.isTTY === true && process.env.TERM !== 'dumb';
  /** Takes all that would go to standard error, when that must be a log for programs. */
  log: ((level: 'INFO' | 'WARN' | 'ERROR', message: string) => void) | undefined;
  private liveLine = '';
  private soFar: object = {};

  constructor(private readonly json: boolean) {
    // A reader that has gone, such as `head`, must not stop a load.
    process.stderr.on('error', () => {});
    process.stdout.on('error', (error: NodeJS.ErrnoException) => {
      if (error.code !== 'EPIPE') this.warn(`The result could not be written: ${error.message}`);
    });
  }

  /** A command's one result, for programs and for people. */
  result(value: unknown, text: string): void {
    this.live('');
    process.stdout.write(`${printableLines(this.json ? JSON.stringify(value, null, 2) : text)}\n`);
  }

  /** A result that may not fit in memory. Its parts end with a line feed of their own. */
  async longResult(parts: (json: boolean) => AsyncIterable<string>): Promise<void> {
    this.live('');
    for await (const part of parts(this.json)) {
      const failed = await new Promise((done) => process.stdout.write(printableLines(part), done));
      if (failed) return;
    }
  }

  /** What a command has done so far. People read it now; programs get it with a later failure. */
  partialResult(value: object, text?: string): void {
    this.soFar = value;
    if (!this.json && text !== undefined) this.result(value, text);
  }

  note(text: string): void {
    if (this.log) {
      this.log('INFO', text);
      return;
    }
    const [before, after] = this.liveLine ? [eraseLine, this.liveLine] : ['', ''];
    process.stderr.write(`${before}${printableLines(maskPasswords(text))}\n${after}`);
  }

  warn(text: string): void {
    if (this.log) this.log('WARN', text);
    else this.note(`Warning: ${text}`);
  }

  /** Redraws the last line of a terminal. It is cut to fit, as a wrapped line cannot be erased. */
  live(text: string): void {
    if (!this.interactive || (!text && !this.liveLine)) return;
    this.liveLine = clipped(printable(text), (process.stderr.columns || 80) - 1);
    process.stderr.write(eraseLine + this.liveLine);
  }

  /** Reports a failure and ends the process with the exit code of its kind. */
  fail(cause: unknown): Promise<never> {
    const error = cause instanceof GapfreeError ? cause : unexpected(cause);
    this.live('');
    if (this.json) this.result({ ...this.soFar, error: masked(error.toJSON()) }, '');
    else if (this.log) this.log('ERROR', `${error.code}: ${error.message}`);
    else this.note(errorText(error.toJSON()));
    return this.exit(errorKinds[error.code] === 'usage' ? 2 : 1);
  }

  /** Ends the process once everything is written, whatever connections are still open. */
  async exit(code: number): Promise<never> {
    const flushed = (stream: NodeJS.WriteStream): Promise<unknown> =>
      new Promise((resolve) => stream.write('', resolve));
    await Promise.all([flushed(process.stdout), flushed(process.stderr)]);
    process.exit(code);
  }
}

function masked(report: object): object {
  const mask = (value: unknown): unknown =>
    typeof value === 'string' ? maskPasswords(value) : value;
  return Object.fromEntries(Object.entries(report).map(([key, value]) => [key, mask(value)]));
}

function unexpected(cause: unknown): GapfreeError {
  const trace = cause instanceof Error && cause.stack ? `\n${cause.stack}` : '';
  return new GapfreeError('INTERNAL', messageOf(cause), {
    remedy: `This is a defect in gapfree. Please report it.${trace}`,
  });
}
