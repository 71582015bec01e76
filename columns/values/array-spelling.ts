import { FIELD_CANONICAL, FIELD_JSON, FIELD_QUOTED, FIELD_STRING } from '../../core/records.js';
import { type Misfit, needsSpelling, needsWiderType } from './check.js';
import { unreadable } from './check-json.js';

/** Like a field, it has flags that say how it was written. */
export interface Element {
  text: string;
  flag: number;
}

export type Item = Element | null | Item[];

/** PostgreSQL's limit. */
const mostDimensions = 6;

export const notArray = needsSpelling('arrays such as {a,"b c"} or ["a", "b c"]');
const tooDeep = needsWiderType(`it has more than ${mostDimensions} dimensions`);
const lostBackslash: Misfit = {
  reason: 'a backslash in it would be dropped',
  remedy: 'Inside an array, write each backslash twice.',
  outgrows: 'kind',
};

/** Reads nested lists with commas. A subclass reads the elements between them. */
abstract class ListReader {
  protected at = 0;
  /** Why reading stopped, if it did. */
  protected misfit: Misfit = notArray;

  constructor(
    protected readonly text: string,
    private readonly brackets: '{}' | '[]',
    private readonly nests = true,
  ) {}

  read(): Item[] | Misfit {
    const items = this.take(this.brackets[0]) && this.list(1);
    return items && this.at === this.text.length ? items : this.misfit;
  }

  /** Undefined if there is none here. */
  protected abstract element(): Element | null | undefined;

  /** What a sticky pattern matches here. */
  protected match(pattern: RegExp): string {
    pattern.lastIndex = this.at;
    const [found = ''] = pattern.exec(this.text) ?? [];
    this.at += found.length;
    return found;
  }

  /** Passes the string in double quotes that begins here. */
  protected skipString(): void {
    const { text } = this;
    for (this.at++; this.at < text.length && text[this.at] !== '"'; this.at++) {
      if (text[this.at] === '\\') this.at++;
    }
    this.at++;
  }

  protected stop(misfit: Misfit): undefined {
    this.misfit = misfit;
    return undefined;
  }

  private list(depth: number): Item[] | undefined {
    if (depth > mostDimensions) return this.stop(tooDeep);
    const [open, close] = this.brackets;
    const items: Item[] = [];
    if (this.take(close)) return items;
    do {
      this.skipSpaces();
      const item = this.nests && this.take(open) ? this.list(depth + 1) : this.element();
      if (item === undefined) return undefined;
      items.push(item);
    } while (this.take(','));
    return this.take(close) ? items : undefined;
  }

  private take(sign: string): boolean {
    this.skipSpaces();
    if (this.text[this.at] !== sign) return false;
    this.at++;
    return true;
  }

  private skipSpaces(): void {
    while (isSpace(this.text[this.at])) this.at++;
  }
}

function isSpace(character: string | undefined): boolean {
  return character !== undefined && ' \t\r\n\v\f'.includes(character);
}

/** `{1,NULL,"a b"}`. */
class LiteralReader extends ListReader {
  protected element(): Element | null | undefined {
    const { text, at: start } = this;
    if (text[start] === '"') {
      this.skipString();
      return this.unescaped(text.slice(start + 1, this.at - 1), FIELD_QUOTED);
    }
    let end = start;
    for (; this.at < text.length && !'{},"'.includes(text[this.at]); this.at++) {
      if (isSpace(text[this.at])) continue;
      if (text[this.at] === '\\') this.at++;
      end = this.at + 1;
    }
    const bare = text.slice(start, end);
    if (bare === '') return undefined;
    if (/^null$/i.test(bare)) return null;
    // Commas part the elements, so a bare number's point is a decimal one.
    return this.unescaped(bare, FIELD_QUOTED | (/^-?\d*\.\d+$/.test(bare) ? FIELD_CANONICAL : 0));
  }

  private unescaped(written: string, flag: number): Element | undefined {
    if (!written.includes('\\')) return { text: written, flag };
    const escapes = /\\([\\"{}, ])/g;
    if (written.replace(escapes, '').includes('\\')) return this.stop(lostBackslash);
    return { text: written.replace(escapes, '$1'), flag };
  }
}

/** Walks valid JSON. Parsing it would round its numbers. */
class JsonReader extends ListReader {
  constructor(
    text: string,
    private readonly keepsJson: boolean,
  ) {
    super(text, '[]', !keepsJson);
  }

  protected element(): Element | null | undefined {
    const start = this.at;
    this.skipValue();
    const text = this.text.slice(start, this.at);
    if (text === 'null') return null;
    if (this.keepsJson || text[0] === '{') return { text, flag: FIELD_JSON };
    if (text[0] !== '"') return { text, flag: FIELD_CANONICAL };
    const content: string = JSON.parse(text);
    if (content.includes('\0') || /\p{Surrogate}/u.test(content)) return this.stop(unreadable);
    return { text: content, flag: FIELD_STRING };
  }

  private skipValue(): void {
    if (this.match(/[\w.+-]+/y)) return;
    let depth = 0;
    do {
      const character = this.text[this.at];
      if (character === '"') this.skipString();
      else this.at++;
      if (character === '{' || character === '[') depth++;
      if (character === '}' || character === ']') depth--;
    } while (depth > 0);
  }
}

export function readArrayLiteral(text: string): Item[] | Misfit {
  return new LiteralReader(text, '{}').read();
}

/** With `keepsJson`, each item is a JSON value, even if it is a list. */
export function readJsonArray(text: string, keepsJson: boolean): Item[] | Misfit {
  try {
    JSON.parse(text);
  } catch {
    return notArray;
  }
  return new JsonReader(text.trim(), keepsJson).read();
}
