import { quoted } from '../../core/text.js';
import {
  type Element,
  type Item,
  notArray,
  readArrayLiteral,
  readJsonArray,
} from './array-spelling.js';
import { type Check, type Misfit, needsWiderType } from './check.js';
import type { Converter } from './converter.js';
import type { TypeOf } from './value-type.js';

const ragged: Misfit = {
  ...needsWiderType('its inner lists are empty, or differ in length or depth'),
  outgrows: 'kind',
};

/** Reads PostgreSQL's arrays and JSON's. `converter` treats each element as it would a field. */
export function checkArray({ of }: TypeOf<'array'>, converter: Converter): Check {
  const keepsEmpty = of.kind === 'other' || of.kind === 'bytea';

  function spellElement({ text, flag }: Element): string | Misfit {
    if (text === '' && keepsEmpty) return '""';
    const bytes = Buffer.from(text);
    const misfit = converter.convert(bytes, 0, bytes.length, flag);
    if (misfit) {
      const element = `its element ${quoted(text)}`;
      const reason = misfit.reason ? `in ${element}, ${misfit.reason}` : `${element} does not fit`;
      return { ...misfit, reason };
    }
    if (converter.isNull) return 'NULL';
    const value = (converter.respelled ?? bytes).toString('utf8', converter.start, converter.end);
    return `"${value.replace(/["\\]/g, '\\$&')}"`;
  }

  function spell(item: Item, lengths: readonly number[], depth: number): string | Misfit {
    if (!Array.isArray(item)) {
      if (depth < lengths.length) return ragged;
      return item === null ? 'NULL' : spellElement(item);
    }
    if (item.length !== lengths[depth] || (depth > 0 && item.length === 0)) return ragged;
    const parts: string[] = [];
    for (const inner of item) {
      const part = spell(inner, lengths, depth + 1);
      if (typeof part !== 'string') return part;
      parts.push(part);
    }
    return `{${parts.join(',')}}`;
  }

  return (bytes, start, end) => {
    const text = bytes.toString('utf8', start, end);
    const [bounds = ''] = /^(?:\[(?:-?\d{1,9}:)?-?\d{1,9}\]){1,6} *= */.exec(text) ?? [];
    const isJson = text[0] === '[' && !bounds;
    // An unknown type may part its elements by another sign, as box does.
    if (of.kind === 'other' && !isJson) return undefined;
    const items = isJson
      ? readJsonArray(text, of.kind === 'json')
      : readArrayLiteral(text.slice(bounds.length).trimEnd());
    if (!Array.isArray(items)) return items;

    const lengths = lengthsOf(items);
    if (bounds && String(lengthsWithin(bounds)) !== String(lengths)) return notArray;
    const spelled = spell(items, lengths, 0);
    return typeof spelled === 'string' ? bounds + spelled : spelled;
  };
}

/** The length of each dimension, going by the first item. */
function lengthsOf(item: Item | undefined): number[] {
  return Array.isArray(item) ? [item.length, ...lengthsOf(item[0])] : [];
}

/** The same, going by bounds such as `[0:2][1:3]=`. */
function lengthsWithin(bounds: string): number[] {
  return [...bounds.matchAll(/\[(?:(-?\d+):)?(-?\d+)\]/g)].map(
    ([, low = 1, high]) => Number(high) - Number(low) + 1 || -1,
  );
}
