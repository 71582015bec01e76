/** How a file writes its fields. Each member is one ASCII byte. */
export interface Dialect {
  delimiter: number;
  quote: number;
}

export const rfc4180: Dialect = { delimiter: 0x2c, quote: 0x22 };
