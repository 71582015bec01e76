import { expect, test } from 'vitest';
import { verifyTable } from '../../steps/audit/verify.js';
import { openDatabase } from '../../warehouse/database.js';
import { window } from '../soak/kinds/window.js';
import { Random } from '../soak/random.js';
import { resultOf, useSteps } from '../support/steps.js';

const loader = useSteps();

test.each(['a', 'b'])(
  "windows at once satisfy the soak's auditor, with the seed %s",
  async (seed) => {
    const scenario = window.generate(new Random(seed), 't');
    const ledger = openDatabase(loader.db.url);
    const query = (sql, values) => ledger.query<Record<string, string>>(sql, values);
    try {
      await loader.db.query(scenario.setUp);
      for (const [path, content] of scenario.files) loader.write(path, content);
      const published = [];
      for (const wave of scenario.waves) {
        const runs = wave.map(async (load) => {
          try {
            published.push({ load, result: await resultOf(await loader.start(load.spec)) });
          } catch (error) {
            expect(error.message).toContain('began after this one');
          }
        });
        await Promise.all(runs);
      }
      const evidence = { published, reads: [], confirmedWrites: [], sequenceMaySkip: false };
      expect((await scenario.audit(query, evidence)).violations).toEqual([]);
      expect(await verifyTable(ledger, { table: 't' })).toMatchObject({
        ok: true,
        keysFromOthers: '0',
      });

      await loader.db.query('update t set id = id + 1 where id = (select max(id) from t)');
      expect((await scenario.audit(query, evidence)).violations).toHaveLength(1);
    } finally {
      await ledger.close();
    }
  },
);
