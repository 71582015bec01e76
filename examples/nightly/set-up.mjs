// Starts the local servers, makes the shop's database there, and prints its URL.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import pg from 'pg';

const gapfree = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const { databaseUrl } = JSON.parse(
  execFileSync(process.execPath, [gapfree, 'up', '--json'], { encoding: 'utf8' }),
);
if (!databaseUrl) throw new Error('This example uses the local PostgreSQL. Unset DATABASE_URL.');

const server = new pg.Client(databaseUrl);
await server.connect();
const { rowCount } = await server.query(`select from pg_database where datname = 'shop'`);
if (!rowCount) await server.query('create database shop');
await server.end();

const shop = new URL(databaseUrl);
shop.pathname = '/shop';
console.log(shop.href);
