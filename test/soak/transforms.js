export const reshape = {
  input: { line: 'integer' },
  columns: { file: 'text', line: 'integer', note: 'text' },
  async *rows(rows, { options }) {
    for await (const row of rows) {
      if (row.line % 3 > 0) yield row;
      if (row.line % 3 > 1) yield { ...row, note: row.note + options.mark };
    }
  },
};
