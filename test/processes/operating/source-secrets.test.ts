import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { urlOf } from '../../support/database.js';
import { useMariaDb } from '../../support/mariadb.js';
import { failureOf, resultOf } from '../../support/outcome.js';
import { useSshServer } from '../../support/ssh-server.js';
import { answering, serving, useWebServer } from '../../support/web-server.js';
import { deployment, readable } from './deployment.js';

const mariaDb = useMariaDb();
const ssh = useSshServer();
const web = useWebServer();

test("no source's secret enters a history, a log or the ledger", async () => {
  const { db, start, runWorker, createRole } = await deployment();
  const [role, maria] = [await createRole(), await mariaDb()];
  const [token, passphrase, wrong] = ['webtoken', 'keyphrase', 'wrongpassword'];
  const mysqlPassword = new URL(maria.url).password;
  const privateKey = join(ssh.folder, 'locked');
  copyFileSync(join(ssh.folder, 'user'), privateKey);
  await ssh.keygen('-p', '-a', '1', '-P', '', '-N', passphrase, '-f', privateKey);
  const { knownHosts } = JSON.parse(readFileSync(ssh.credentialsFile, 'utf8'))[ssh.origin];
  const [open, shut] = [ssh.share({ 'a.csv': 'n\n1\n' }), ssh.origin.replace('@', '-not@')];
  const credentials = {
    [web.origin]: { headers: { Authorization: `Bearer ${token}` } },
    [ssh.origin]: { privateKey, passphrase, knownHosts },
    [shut]: { password: wrong, knownHosts },
  };
  const worker = await runWorker(['--log-level', 'debug'], {
    GAPFREE_SOURCE_ROOTS: [web.origin, open.url, shut].join(','),
    GAPFREE_SOURCE_CREDENTIALS: ssh.save(JSON.stringify(credentials)),
    GAPFREE_SOURCE_CONNECTION_PG: role.url,
    GAPFREE_SOURCE_CONNECTION_PG_WRONG: urlOf(db.name, { user: role.user, password: wrong }),
    GAPFREE_SOURCE_CONNECTION_MY: maria.url,
    GAPFREE_SOURCE_CONNECTION_MY_WRONG: maria.url.replace(mysqlPassword, wrong),
  });

  const from = (connection) => ({ connection, query: 'select 1 as n', cursor: 'n' });
  const [handles, outcomes] = [[], []];
  async function load(source, outcomeOf) {
    handles.push(await start({ source, table: `t${handles.length}` }));
    outcomes.push(await outcomeOf(handles.at(-1)));
    return outcomes.at(-1);
  }
  for (const [allowed, refused] of [
    [from('pg'), from('pg_wrong')],
    [from('my'), from('my_wrong')],
    [web.route('/a.csv', serving('n\n1\n')), web.route('/b.csv', answering(401, {}, token))],
    [open.url, `${shut}/a.csv`],
  ]) {
    expect(await load(allowed, resultOf)).toMatchObject({ lastKey: '1' });
    expect(await load(refused, failureOf)).toMatchObject({ code: 'SOURCE_UNREADABLE' });
  }
  expect(web.requests[0].authorization).toContain(token);

  const tables = await db.rows(`select tablename from pg_tables where schemaname = 'gapfree'`);
  const ledger = await Promise.all(tables.map(([name]) => db.rows(`table gapfree.${name}`)));
  const histories = await Promise.all(handles.map((handle) => handle.fetchHistory()));
  const { stdout, stderr } = await worker.stop();
  const keyLine = readFileSync(privateKey, 'utf8').split('\n')[3];
  for (const written of [outcomes, ledger, histories, [stdout, stderr]].map(readable)) {
    expect(written).toContain('Access denied');
    for (const secret of [role.password, mysqlPassword, token, passphrase, wrong, keyLine]) {
      expect(written).not.toContain(secret);
    }
  }
});
