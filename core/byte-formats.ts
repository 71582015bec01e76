/** The formats of a `bytea` column. `escape` is PostgreSQL's name for text that stands for its own bytes. */
export const byteFormats: readonly string[] = ['hex', 'base64', 'escape'];
