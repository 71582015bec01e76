import { executeLoad, loadErrorOf } from 'gapfree/workflows';

export async function importArticles(source: string, taskQueue?: string): Promise<string> {
  try {
    const { rows, table } = await executeLoad({ source, table: 'articles' }, { taskQueue });
    return `Added ${rows.inserted} rows to ${table}.`;
  } catch (error) {
    if (loadErrorOf(error)?.code === 'NO_FILES') return 'Nothing has arrived yet.';
    throw error;
  }
}
