import type { SchemaTree } from 'hyparquet';
import type { Page, Stored, Values } from './page-values.js';

const noPage: Page = { length: 0, definitionLevels: [], repetitionLevels: [], values: [] };

/** A place in one leaf column. Pages are fetched between rows, so that a row is read without waiting. */
export class Leaf {
  /** Whole rows that can be read before the next `fill`. The caller counts them down. */
  rows = 0;
  private page = noPage;
  private entry = 0;
  private value = 0;
  private pages: AsyncIterator<Page, void> | undefined;

  constructor(readonly schemaPath: SchemaTree[]) {}

  open(pages: AsyncIterator<Page, void>): void {
    this.pages = pages;
  }

  /** How many of the optional and repeated fields above the next entry are present. */
  get definition(): number {
    return this.page.definitionLevels[this.entry];
  }

  /** The depth of the list that the next entry continues, or 0 if it begins a row. */
  get repetition(): number {
    const { repetitionLevels } = this.page;
    return this.entry < repetitionLevels.length ? repetitionLevels[this.entry] : 0;
  }

  take(): Stored {
    this.entry++;
    const value = this.page.values.at(this.value++);
    if (value === undefined) throw new Error('a page lacks some of its values');
    return value;
  }

  skip(): void {
    this.entry++;
  }

  /** Reads on until it holds a whole row. False if the chunk has no more. */
  async fill(): Promise<boolean> {
    while (this.rows === 0) {
      const next = await this.pages?.next();
      if (!next || next.done) {
        this.rows = this.entry < this.page.length ? 1 : 0;
        return this.rows > 0;
      }
      this.page = this.entry < this.page.length ? this.joinedTo(next.value) : next.value;
      this.entry = 0;
      this.value = 0;
      const { length, repetitionLevels } = this.page;
      if (repetitionLevels.length === 0) this.rows = length;
      // A list may go on in the next page, so a row is whole only once another begins.
      for (let at = 1; at < repetitionLevels.length; at++)
        if (repetitionLevels[at] === 0) this.rows++;
    }
    return true;
  }

  private joinedTo(next: Page): Page {
    const { page, entry, value } = this;
    return {
      length: page.length - entry + next.length,
      definitionLevels: joined(page.definitionLevels, entry, next.definitionLevels),
      repetitionLevels: joined(page.repetitionLevels, entry, next.repetitionLevels),
      values: rest(page.values, value).concat(rest(next.values, 0)),
    };
  }
}

function joined<T>(first: ArrayLike<T>, from: number, second: ArrayLike<T>): T[] {
  const all: T[] = Array.prototype.slice.call(first, from);
  for (let at = 0; at < second.length; at++) all.push(second[at]);
  return all;
}

function rest(values: Values, from: number): Stored[] {
  return Array.from({ length: values.length - from }, (_, at) => values.at(from + at) as Stored);
}
