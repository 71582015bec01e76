import type { ByteReader } from '../../core/bytes.js';
import type { SourceColumn } from '../../core/records.js';
import { quoted } from '../../core/text.js';
import type { Warning } from '../../core/warnings.js';
import { warning } from '../../core/warnings.js';
import { ByteWindow } from './byte-window.js';
import type { Column } from './columns.js';
import type { RowGroup } from './footer.js';
import { readPages } from './pages.js';

const fetchBytes = 1024 * 1024;

/**
 * PostgreSQL rounds times to the microsecond, so a column with a finer one is declared as text.
 * The footer cannot tell: pandas and Spark store every time in nanoseconds, and few need them.
 */
export async function declareColumns(
  file: ByteReader,
  groups: RowGroup[],
  columns: Column[],
): Promise<{ columns: SourceColumn[]; warnings: Warning[] }> {
  const declared: SourceColumn[] = [];
  const warnings: Warning[] = [];
  let leaf = 0;
  for (const column of columns) {
    const { source, leaves } = column;
    if (await usesNanoseconds(file, groups, column, leaf)) {
      declared.push({ ...source, type: 'text' });
      warnings.push(
        warning(
          'KEPT_AS_TEXT',
          `Column ${quoted(source.name)} is read as text, because it has nanoseconds and PostgreSQL keeps only microseconds. To load it as times, export it rounded to microseconds.`,
          { column: source.name },
        ),
      );
    } else {
      declared.push(source);
    }
    leaf += leaves.length;
  }
  return { columns: declared, warnings };
}

async function usesNanoseconds(
  file: ByteReader,
  groups: RowGroup[],
  { hasNanoseconds, leaves }: Column,
  leaf: number,
): Promise<boolean> {
  if (!hasNanoseconds) return false;
  for (const { chunks } of groups) {
    const window = new ByteWindow(file, chunks[leaf].end, fetchBytes);
    for await (const { values } of readPages(window, chunks[leaf], leaves[0].schemaPath)) {
      for (let at = 0; at < values.length; at++) {
        const value = values.at(at);
        if (value !== undefined && hasNanoseconds(value)) return true;
      }
    }
  }
  return false;
}
