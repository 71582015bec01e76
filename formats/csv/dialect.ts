export const NO_QUOTE = -1;

/** How a file writes its fields. */
export interface Dialect {
  /** One ASCII byte. */
  delimiter: number;
  /** One ASCII byte, or `NO_QUOTE`. */
  quote: number;
  /** Whether a backslash makes data of a following quote, delimiter or backslash. */
  backslash: boolean;
  /** Which spaces to drop: those around fields, or those at the ends of quoted text too. */
  trim: 'none' | 'padding' | 'all';
  /** The separators that a row may have after its last field. */
  trailing: number;
  /** Set where the first rows did not show whether a backslash escapes a quote. */
  escapeInDoubt?: boolean;
  /** The header as the file has it, if a row just like it is to be a bad row. */
  headerText?: Buffer;
}
