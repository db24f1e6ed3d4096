// Changes one line of a config of 900 entries, and reloads it: node reload.js [the dist/index.js of another build]
import { readFileSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';

const [other] = process.argv.slice(2);
const { createLocator } = await import(other ? pathToFileURL(other) : '../../dist/index.js');
const locator = await createLocator();
await locator.preload();

const state = `S${Date.now()}`;
writeFileSync('reports.yaml', readFileSync('reports.yaml', 'utf8').replace(/state: S\d+/, `state: ${state}`));
let [stall, lastTick] = [0, performance.now()];
function tick() {
  stall = Math.max(stall, performance.now() - lastTick);
  lastTick = performance.now();
}
const timer = setInterval(tick, 1);
const start = performance.now();
await locator.reload();
tick();
clearInterval(timer);
if (locator.createReportSync('report0').params.state !== state) throw new Error('the reload changed nothing');
console.log(JSON.stringify({ ms: performance.now() - start, stall }));
