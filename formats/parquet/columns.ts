import type { SchemaTree } from 'hyparquet';
import {
  FIELD_CANONICAL,
  FIELD_JSON,
  FIELD_NEEDS_ESCAPE,
  FIELD_NULL,
  FIELD_STRING,
  type SourceColumn,
} from '../../core/records.js';
import { type FolderColumn, folderColumns } from './folder-columns.js';
import { Leaf } from './leaf.js';
import { NestedColumn } from './nested.js';
import { type Scalar, scalarOf } from './scalars.js';
import type { TextBuffer } from './text-buffer.js';

export interface Column {
  source: SourceColumn;
  leaves: Leaf[];
  hasNanoseconds?: Scalar['hasNanoseconds'];
  /** Writes the next row's value and returns its flags. Even if it throws `BadCell`, it moves on. */
  write(out: TextBuffer): number;
}

/** The file's own columns, then those of its folders that it does not have itself. */
export function columnsOf(root: SchemaTree, path: string): Column[] {
  const own = root.children.map((node) =>
    node.children.length > 0 || node.element.repetition_type === 'REPEATED'
      ? nestedColumn(root, node)
      : flatColumn(root, node),
  );
  const taken = new Set(own.map(({ source }) => source.name.toLowerCase()));
  const folders = folderColumns(path).filter(({ name }) => !taken.has(name.toLowerCase()));
  return [...own, ...folders.map(constantColumn)];
}

function flatColumn(root: SchemaTree, node: SchemaTree): Column {
  const leaf = new Leaf([root, node]);
  const { type, spell, hasNanoseconds } = scalarOf(node.element);
  const optional = node.element.repetition_type !== 'REQUIRED';
  return {
    source: { name: node.element.name, type },
    leaves: [leaf],
    hasNanoseconds,
    write(out) {
      if (!optional || leaf.definition > 0) return spell(out, leaf.take());
      leaf.skip();
      return FIELD_NULL;
    },
  };
}

function nestedColumn(root: SchemaTree, node: SchemaTree): Column {
  const nested = new NestedColumn(root, node);
  return {
    source: { name: node.element.name, type: 'jsonb' },
    leaves: nested.leaves,
    write(out) {
      const json = nested.read();
      if (json === 'null') return FIELD_NULL;
      out.text(json);
      if (nested.fault) throw nested.fault;
      return FIELD_JSON | FIELD_NEEDS_ESCAPE;
    },
  };
}

function constantColumn({ value, ...source }: FolderColumn): Column {
  const flags = source.type === 'text' ? FIELD_STRING | FIELD_NEEDS_ESCAPE : FIELD_CANONICAL;
  return {
    source,
    leaves: [],
    write(out) {
      if (value === null) return FIELD_NULL;
      out.text(value);
      return flags;
    },
  };
}
