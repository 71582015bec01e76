import { hostname, tmpdir } from 'node:os';

/** A history as JSON, without the recording machine's host name, process ids and paths. */
export function scrub(historyJson: string, folder: string): string {
  const clean = (text: string) =>
    text
      .replaceAll(`${process.pid}@${hostname()}`, 'recorder')
      .replaceAll(folder, '/data')
      .replaceAll(process.cwd(), '/gapfree')
      .replaceAll(`${tmpdir()}/`, '/temporary/');

  const history = JSON.parse(historyJson, (key, value) => {
    if (typeof value !== 'string') return value;
    if (key === 'stackTrace') return '';
    if (key !== 'data') return clean(value);
    return Buffer.from(clean(Buffer.from(value, 'base64').toString())).toString('base64');
  });
  const events = history.events.map((event) => JSON.stringify(event));
  return `{"events": [\n${events.join(',\n')}\n]}\n`;
}
