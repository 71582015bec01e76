import { setImmediate } from 'node:timers/promises';
import { SaxesParser } from 'saxes';
import { GapfreeError, messageOf } from '../../core/errors.js';
import { limits } from '../../core/limits.js';
import { type Archive, damagedWorkbook, tooLarge } from './archive.js';

const stepBytes = 64 * 1024;

export type Attributes = Record<string, string | undefined>;

/** Elements are named without their prefix. What a handler throws is reported as damage. */
export interface XmlHandler {
  open(name: string, attributes: Attributes, parent: string | undefined): void;
  /** `text` is what the element holds, if it has no children. */
  close?(name: string, text: string, parent: string | undefined): void;
}

/** Parses a part, and pauses after each stretch so that the caller can take what was found. */
export async function* parseInSteps(
  archive: Archive,
  part: string,
  limit: number,
  handler: XmlHandler,
): AsyncGenerator<void> {
  const parser = new SaxesParser({ xmlns: false, position: false });
  const path: string[] = [];
  let text = '';
  let bytesWithoutTag = 0;
  const addText = (more: string): void => {
    text += more;
  };
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('opentag', (tag) => {
    const name = tag.name.slice(tag.name.indexOf(':') + 1);
    handler.open(name, tag.attributes, path.at(-1));
    if (path.push(name) > limits.nesting) throw new Error('its elements nest too deeply');
    text = '';
    bytesWithoutTag = 0;
  });
  parser.on('closetag', () => {
    const name = path.pop() ?? '';
    handler.close?.(name, text, path.at(-1));
    text = '';
  });

  const decoder = new TextDecoder('utf-8', { fatal: true });
  try {
    for await (const chunk of archive.read(part, limit)) {
      for (let start = 0; start < chunk.length; start += stepBytes) {
        const bytes = chunk.subarray(start, start + stepBytes);
        bytesWithoutTag += bytes.length;
        if (bytesWithoutTag > limits.recordBytes)
          throw tooLarge(archive.name, 'A cell', limits.recordBytes);
        parser.write(decoder.decode(bytes, { stream: true }));
        yield;
        await setImmediate();
      }
    }
    parser.close();
  } catch (error) {
    if (error instanceof GapfreeError) throw error;
    throw damagedWorkbook(archive.name, `in ${part}, ${messageOf(error)}`);
  }
}

export async function parsePart(
  archive: Archive,
  part: string,
  handler: XmlHandler,
): Promise<void> {
  for await (const _ of parseInSteps(archive, part, limits.workbookPartBytes, handler));
}

/** Undoes the `_x000D_` by which a workbook spells characters that XML cannot hold. */
export function unescapeText(text: string): string {
  if (!text.includes('_x')) return text;
  return text.replace(/_x([\dA-Fa-f]{4})_/g, (_, code) =>
    String.fromCharCode(Number.parseInt(code, 16)),
  );
}
