/** Makes a new object of every row. It changes no value, so that the checksums can be compared. */
export const copy = {
  input: { seq: 'bigint', customer: 'integer', paid: 'boolean' },
  columns: {
    seq: 'bigint',
    customer: 'integer',
    sku: 'text',
    city: 'text',
    note: 'text',
    price: 'numeric(10,2)',
    paid: 'boolean',
    ordered_at: 'timestamp',
  },
  /** @param {object} row */
  row: (row) => ({ ...row }),
};
