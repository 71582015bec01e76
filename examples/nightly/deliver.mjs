// `node deliver.mjs NIGHT` plays the shop, the till vendor and finance, from a folder of `nights/`.
import * as fs from 'node:fs';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import pg from 'pg';

process.chdir(import.meta.dirname);
const nights = fs.readdirSync('nights');
const [name] = process.argv.slice(2);
const shopUrl = process.env.GAPFREE_SOURCE_CONNECTION_SHOP;
if (!nights.includes(name)) throw new Error(`Name a night: ${nights.join(', ')}.`);
if (!shopUrl) throw new Error('Run: export GAPFREE_SOURCE_CONNECTION_SHOP=$(node set-up.mjs)');

/** What each entry of a night's folder stands for. */
const deliveries = { 'shop.sql': changeShop, tills: dropZip, 'costs.csv': exportCosts };
for (const [entry, deliver] of Object.entries(deliveries)) {
  const path = join('nights', name, entry);
  if (fs.existsSync(path)) await deliver(path);
}

/** @param {string} script */
async function changeShop(script) {
  const shop = new pg.Client(shopUrl);
  await shop.connect();
  await shop.query(fs.readFileSync(script, 'utf8')).finally(() => shop.end());
  console.log("The shop's customers have changed.");
}

/** @param {string} folder */
function dropZip(folder) {
  const members = fs.readdirSync(folder).map((file) => [file, fs.readFileSync(join(folder, file))]);
  fs.mkdirSync('drop', { recursive: true });
  fs.writeFileSync('drop/tills.zip', zipSync(Object.fromEntries(members)));
  // Otherwise the pipeline's minAge would make you wait.
  const anHourAgo = new Date(Date.now() - 3_600_000);
  fs.utimesSync('drop/tills.zip', anHourAgo, anHourAgo);
  console.log('The vendor has sent drop/tills.zip.');
}

/** @param {string} file */
function exportCosts(file) {
  fs.cpSync(file, 'finance/costs.csv');
  console.log('Finance has written finance/costs.csv.');
}
