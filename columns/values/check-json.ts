import { quoted } from '../../core/text.js';
import { type Check, type Misfit, needsSpelling, needsWiderType } from './check.js';
import type { TypeOf } from './value-type.js';

const notJson = needsSpelling('JSON, in which text and keys stand in double quotes');
export const unreadable = needsWiderType(
  'it holds \\u0000 or half of a surrogate pair, which PostgreSQL cannot read',
);

export function checkJson({ binary }: TypeOf<'json'>): Check {
  return (bytes, start, end) => {
    const text = bytes.toString('utf8', start, end);
    try {
      JSON.parse(text);
    } catch {
      return notJson;
    }
    return binary || text.includes('\\u') ? checkStrings(text, binary) : undefined;
  };
}

/** Walks valid JSON. Parsing it would hide a repeated key, as jsonb does. */
function checkStrings(text: string, uniqueKeys: boolean): Misfit | undefined {
  const objects: Set<string>[] = [];
  let latest = '';
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === '{') objects.push(new Set());
    else if (character === '}') objects.pop();
    else if (character === '"') {
      const opening = at++;
      while (text[at] !== '"') at += text[at] === '\\' ? 2 : 1;
      latest = text.slice(opening + 1, at);
      if (!latest.includes('\\')) continue;
      latest = JSON.parse(`"${latest}"`);
      if (latest.includes('\0') || /\p{Surrogate}/u.test(latest)) return unreadable;
    } else if (character === ':' && uniqueKeys) {
      const keys = objects[objects.length - 1];
      if (keys.has(latest)) {
        return needsWiderType(`it repeats the key ${quoted(latest)}, so a value would be lost`);
      }
      keys.add(latest);
    }
  }
  return undefined;
}
