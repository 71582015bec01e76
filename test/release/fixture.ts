import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export function fixtureFile(name: string): string {
  return fileURLToPath(new URL(name, import.meta.url));
}

/** What the ledger knows of a copy of `files/` that no other copy shares, as [placeholder, value]. */
function particulars(folder: string): [string, string][] {
  const versions = readdirSync(folder, { recursive: true }).flatMap((name) => {
    const stats = statSync(join(folder, name), { bigint: true });
    return stats.isFile() ? [[`{{version of ${name}}}`, `${stats.mtimeNs}:${stats.ctimeNs}`]] : [];
  });
  return [['{{folder}}', folder], ...versions];
}

export function withPlaceholders(text: string, folder: string): string {
  // Files that were copied in one tick share a version, so each is named after the path before it.
  return text
    .replaceAll(folder, '{{folder}}')
    .replace(/(\{\{folder\}\}\/([^'"]+)['"][^'{}]*?['"])\d{19}:\d{19}/g, '$1{{version of $2}}');
}

export function readFixture(name: string, folder: string): string {
  return particulars(folder).reduce(
    (text, [placeholder, value]) => text.replaceAll(placeholder, value),
    readFileSync(fixtureFile(name), 'utf8'),
  );
}

/** Restores the dump, then undoes what a restore and time change but an upgrade in place does not. */
export async function restore(database, folder: string): Promise<void> {
  await database.query(readFixture('database.sql', folder));

  const oids = new Map(
    await database.rows('select last_oid::text, relation::oid::text from gapfree.targets'),
  );
  const plans = await database.rows(
    'select id, plan::text from gapfree.loads where plan is not null',
  );
  for (const [id, plan] of plans) {
    const moved = plan.replace(/(?<="oid":)\d+/g, (oid) => oids.get(oid));
    await database.query('update gapfree.loads set plan = $2 where id = $1', [id, moved]);
  }
  await database.query(
    `update gapfree.targets set last_oid = relation, ledger_oid = 'gapfree.targets'::regclass`,
  );

  // The sweeper abandons old open loads, and prunes old finished ones.
  const age = await database.value('select (now() - max(started_at))::text from gapfree.loads');
  const times = await database.rows(`select table_name, column_name from information_schema.columns
    where table_schema = 'gapfree' and data_type = 'timestamp with time zone'`);
  for (const [table, column] of times) {
    await database.query(`update gapfree.${table} set ${column} = ${column} + $1`, [age]);
  }
}

export function stepContext(db, folder: string) {
  return {
    db,
    access: { kind: 'user', cwd: folder },
    transforms: {
      shout: { columns: { item: 'text' }, row: ({ item }) => ({ item: item.toUpperCase() }) },
    },
    workflow: { namespace: 'default', workflowId: 'load', runId: 'run', taskQueue: 'gapfree' },
    signal: new AbortController().signal,
    probe() {},
    isClosed: async () => false,
    warn(message) {
      throw new Error(message);
    },
    measure() {},
  };
}
