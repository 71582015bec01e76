const nullFolder = '__HIVE_DEFAULT_PARTITION__';

/** The value of a `name=value` folder, as Hive and Spark write it. */
export function folderValue(text: string): string | null {
  const value = unescaped(text);
  return value === nullFolder ? null : value;
}

/** A percent sign that begins no escape of storable text stands for itself. */
export function unescaped(text: string): string {
  return text.replace(/(?:%(?!00)[0-9a-f]{2})+/gi, (escapes) => {
    try {
      return decodeURIComponent(escapes);
    } catch {
      return escapes;
    }
  });
}
