export const NO_QUOTE = -1;

/** The text format of MySQL's `INTO OUTFILE`, or of PostgreSQL's `COPY`. */
export type Dump = 'mysql' | 'postgres';

/** How a file writes its fields. */
export interface Dialect {
  /** One ASCII byte: the delimiter, or the first of `longDelimiter`. See `separatedBy`. */
  delimiter: number;
  /** The whole delimiter, if it has several characters. */
  longDelimiter?: Buffer;
  /** Whose backslash escapes apply. `\N` is then NULL, and an empty field is empty text. */
  dump?: Dump;
  /** In a dump, the only line end. Without it, LF, CRLF and CR all end a line. */
  lineEnd?: 'lf' | 'crlf';
  /** One ASCII byte, or `NO_QUOTE`. */
  quote: number;
  /** Whether a backslash makes data of a following quote, delimiter or backslash. */
  backslash: boolean;
  /** Which spaces to drop: those around fields, or those at the ends of quoted text too. */
  trim: 'none' | 'padding' | 'all';
  /** The separators that a row may have after its last field. */
  trailing: number;
  /** Whether rules of dashes underline or frame the table. They count as empty rows. */
  ruled?: boolean;
  /** Whether each row opens with a delimiter, which is the left side of a frame. */
  boxed?: boolean;
  /** Whether a row may lack its last fields, which are then NULL. */
  padsShortRows?: boolean;
  /** Set where the first rows did not show whether a backslash escapes a quote. */
  escapeInDoubt?: boolean;
  /** The header as the file has it, if a row just like it is to be a bad row. */
  headerText?: Buffer;
}

/** The fields of a dialect that say what separates values. */
export function separatedBy(delimiter: string): Pick<Dialect, 'delimiter' | 'longDelimiter'> {
  return {
    delimiter: delimiter.charCodeAt(0),
    longDelimiter: delimiter.length > 1 ? Buffer.from(delimiter, 'latin1') : undefined,
  };
}

export function delimiterOf({ delimiter, longDelimiter }: Dialect): string {
  return longDelimiter?.toString('latin1') ?? String.fromCharCode(delimiter);
}
