import { raiseMemory } from '../sql.js';
import { analysedScratch, scratch } from '../staging/scratch.js';
import { exceptRows, type Merge, stagedKey } from './model.js';

export interface Winners {
  /** One row for each natural key. */
  source: string;
  /** The ordinals of a winner, and of a row that is as recent and disagrees with it. */
  conflict?: [number, number];
}

/** Of the rows with one natural key, the latest wins. Among equals, `keep` decides. */
export async function pickWinners(
  merge: Merge,
  source: string,
  keep: 'first' | 'last',
): Promise<Winners> {
  const { tx, ref, comparison, compared, clock } = merge;
  if (await isPlainlyUnique(merge, source)) return { source };
  const key = stagedKey(merge);
  const repeated = await scratch(
    tx,
    ref,
    `select ${key} from (${source}) s group by ${key} having count(*) > 1`,
  );
  if (repeated.rows === 0) return { source };
  await tx.execute(`analyze ${repeated.table}`);

  const won = (column: string): string => `first_value(${column}) over rivals`;
  const order = [...(clock ? [`${clock.staged} desc`] : []), keep === 'last' ? 'k desc' : 'k'];
  const differs = comparison.differ(compared, ({ staged }) => [staged, won(staged)]);
  const ties = clock ? `${clock.staged} = ${won(clock.staged)}` : 'true';
  const { table } = await analysedScratch(
    tx,
    ref,
    `select k, o, winner, disagrees from (
       select k, o, ${won('o')} as winner, k <> ${won('k')} as lost,
         ${ties} and (deletes <> ${won('deletes')} or not deletes and ${differs}) as disagrees
       from (${source}) s join ${repeated.table} using (${key})
       window rivals as (partition by ${key} order by ${order})) ranked
     where lost`,
  );
  const [found] = await tx.query<Pick<Winners, 'conflict'>>(
    `select array[winner, o]::float8[] as conflict from ${table} where disagrees order by k limit 1`,
  );
  return { source: exceptRows(source, `table ${table}`), ...found };
}

/** Most natural keys are one whole number, and those are counted much sooner than they are grouped. */
async function isPlainlyUnique({ tx, naturalKey }: Merge, source: string): Promise<boolean> {
  const [{ staged, kind }] = naturalKey;
  if (naturalKey.length > 1 || kind !== 'integer') return false;
  const [{ unique }] = await tx.query<{ unique: boolean }>(`
    ${raiseMemory('work_mem', '64MB')};
    select count(distinct ${staged}) = count(*) as "unique" from (${source}) s`);
  return unique;
}
