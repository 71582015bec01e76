import type { SchemaTree } from 'hyparquet';
import { GapfreeError } from '../../core/errors.js';
import { limits } from '../../core/limits.js';
import { quoted } from '../../core/text.js';
import { BadCell, rowTooLarge, unsupported } from './errors.js';
import { Leaf } from './leaf.js';
import { scalarBytes, scalarOf } from './scalars.js';
import { TextBuffer } from './text-buffer.js';

type ReadJson = () => string;

/** The schema from the root down to a field, and the levels that its entries have when it is present. */
interface Place {
  path: SchemaTree[];
  definition: number;
  repetition: number;
}

/**
 * Puts a nested column together from its leaves, as JSON text. The library would build objects,
 * which round numbers and lose a map's repeated keys.
 */
export class NestedColumn {
  readonly leaves: Leaf[] = [];
  /** The first fault in the latest value. The rest is still read, to keep the leaves in step. */
  fault: BadCell | undefined;
  private readonly scratch = new TextBuffer();
  private readonly readValue: ReadJson;
  private size = 0;

  constructor(root: SchemaTree, column: SchemaTree) {
    this.readValue = this.field(column, { path: [root], definition: 0, repetition: 0 });
  }

  read(): string {
    this.fault = undefined;
    this.size = 0;
    return this.readValue();
  }

  /** A field with its repetition: a value, `null` or a list. */
  private field(node: SchemaTree, parent: Place): ReadJson {
    const kind = node.element.repetition_type;
    if (kind === 'REPEATED') {
      const items = this.repeated(node, parent, (place) => this.content(node, place));
      return () => `[${items().join(',')}]`;
    }
    const place = below(parent, node);
    const first = this.leaves.length;
    const content = this.content(node, place);
    if (kind === 'REQUIRED') return content;
    const leaves = this.leaves.slice(first);
    return () => (passAbsent(leaves, place) ? 'null' : content());
  }

  private repeated<T>(
    node: SchemaTree,
    parent: Place,
    readerAt: (place: Place) => () => T,
  ): () => T[] {
    const place = below(parent, node);
    const first = this.leaves.length;
    const item = readerAt(place);
    const leaves = this.leaves.slice(first);
    return () => {
      if (passAbsent(leaves, place)) return [];
      const items = [item()];
      while (leaves[0].repetition === place.repetition) items.push(item());
      return items;
    };
  }

  private content(node: SchemaTree, place: Place): ReadJson {
    const { children, element } = node;
    if (children.length === 0) return this.scalar(node, place);
    const meaning = element.logical_type?.type ?? element.converted_type;
    if (meaning === 'VARIANT') throw unsupported(`the VARIANT type in ${quoted(node.path[0])}`);
    const [inner] = children;
    if (children.length === 1 && inner.element.repetition_type === 'REPEATED') {
      if (meaning === 'LIST') return this.list(node, place);
      if (meaning?.startsWith('MAP') && inner.children.length === 2) return this.map(inner, place);
    }
    const names = children.map((child) => JSON.stringify(child.element.name));
    const fields = children.map((child) => this.field(child, place));
    return () => `{${fields.map((field, at) => `${names[at]}:${field()}`).join(',')}}`;
  }

  /** Older writers repeat the item itself, where newer ones repeat a wrapper around it. */
  private list(node: SchemaTree, place: Place): ReadJson {
    const [inner] = node.children;
    const [item] = inner.children;
    const wraps =
      inner.children.length === 1 &&
      item.element.repetition_type !== 'REPEATED' &&
      !['array', `${node.element.name}_tuple`].includes(inner.element.name);
    if (!wraps) return this.field(inner, place);
    const items = this.repeated(inner, place, (within) => this.field(item, within));
    return () => `[${items().join(',')}]`;
  }

  private map(pair: SchemaTree, place: Place): ReadJson {
    const pairs = this.repeated(pair, place, (within) => {
      const [key, value] = pair.children.map((child) => this.field(child, within));
      return (): [string, string] => {
        const name = key();
        return [name.startsWith('"') ? name : JSON.stringify(name), value()];
      };
    });
    return () => {
      const names = new Set<string>();
      const members = pairs().map(([name, value]) => {
        if (names.has(name)) {
          this.fault ??= new BadCell(
            `repeats the key ${quoted(JSON.parse(name))}, so a value would be lost`,
          );
        }
        names.add(name);
        return `${name}:${value}`;
      });
      return `{${members.join(',')}}`;
    };
  }

  private scalar(node: SchemaTree, place: Place): ReadJson {
    const leaf = new Leaf(place.path);
    this.leaves.push(leaf);
    const { bare, spell } = scalarOf(node.element);
    const { scratch } = this;
    return () => {
      scratch.length = 0;
      scratch.reserve(scalarBytes);
      try {
        spell(scratch, leaf.take());
      } catch (error) {
        if (!(error instanceof BadCell)) throw error;
        this.fault ??= error;
      }
      this.size += scratch.length + 1;
      if (this.size > limits.recordBytes) throw rowTooLarge();
      const text = scratch.bytes.toString('utf8', 0, scratch.length);
      return bare && !/^(?:NaN|-?Infinity)$/.test(text) ? text : JSON.stringify(text);
    };
  }
}

function below(parent: Place, node: SchemaTree): Place {
  if (parent.path.length > limits.nesting) {
    const problem = `This column is nested more than ${limits.nesting} levels deep.`;
    throw new GapfreeError('LIMIT_EXCEEDED', problem, { where: { column: node.path[0] } });
  }
  const kind = node.element.repetition_type;
  return {
    path: [...parent.path, node],
    definition: parent.definition + (kind === 'REQUIRED' ? 0 : 1),
    repetition: parent.repetition + (kind === 'REPEATED' ? 1 : 0),
  };
}

/** A null or an empty list has one entry in every leaf below it. */
function passAbsent(leaves: Leaf[], place: Place): boolean {
  if (leaves[0].definition >= place.definition) return false;
  for (const leaf of leaves) leaf.skip();
  return true;
}
