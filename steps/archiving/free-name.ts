/** `sales.csv.gz` becomes `sales_0002.csv.gz`, which keeps its format and sorts after it. */
function numbered(path: string, number: number): string {
  if (number === 1) return path;
  const suffix = `_${String(number).padStart(4, '0')}`;
  return path.replace(/(?<=[^/])(\.[a-z][a-z\d]*)?(\.(gz|zst))?$/i, (ending) => suffix + ending);
}

/** The path, or it with a number that is free. Years of one daily name cost some twenty questions. */
export async function freeName(
  path: string,
  isTaken: (path: string) => Promise<boolean>,
): Promise<string> {
  let [taken, free] = [0, 1];
  while (await isTaken(numbered(path, free))) [taken, free] = [free, free * 2];
  while (free - taken > 1) {
    const middle = (taken + free) / 2;
    if (await isTaken(numbered(path, middle))) taken = middle;
    else free = middle;
  }
  return numbered(path, free);
}
