// One contender's warm call, in a process of its own: node warm.js NAME CLASSES, from a project's folder.
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { entries, SCHEMA } from './catalogue.js';

const [name, classes] = process.argv.slice(2);
const require = createRequire(import.meta.url);
const all = entries(900, Number(classes)).map(({ key, module, params }) => ({
  key,
  params,
  Class: require(resolve(module)),
}));
// Through an object, so that the keys are interned, as literals in a program are.
const keys = Object.keys(Object.fromEntries(all.map(({ key }) => [key, true])));

async function ours(module = '../../dist/index.js') {
  const locator = await (await import(module)).createLocator();
  await locator.preload();
  return locator;
}

async function byHand() {
  const validate = new (await import('ajv')).Ajv().compile(SCHEMA);
  const table = new Map(all.map((entry, i) => [keys[i], entry]));
  return (key, overrides) => {
    const entry = table.get(key);
    const params = { ...entry.params, ...overrides };
    if (!validate(params)) throw new Error('invalid');
    return new entry.Class(params);
  };
}

/** The least that any locator must do: find the entry and construct, with or without a copy of the params. */
function floor(pass) {
  const table = Object.create(null);
  for (const entry of all) table[entry.key] = entry;
  return (key) => {
    const { Class, params } = table[key];
    return new Class(pass(params));
  };
}

async function inversify(bind, options) {
  const container = new (await import('inversify')).Container(options);
  all.forEach(({ Class, params }, i) => {
    container.bind(keys[i])[bind](() => new Class(params));
  });
  return (key) => container.get(key);
}

async function awilix(injectionMode) {
  const { createContainer, asFunction } = await import('awilix');
  const container = createContainer({ injectionMode });
  for (const { key, Class, params } of all)
    container.register(
      key,
      asFunction(() => new Class(params)),
    );
  return (key) => container.resolve(key);
}

// The containers get a factory over one shared params object: they neither copy nor validate.
const CONTENDERS = {
  'report-locator': () => ours().then((locator) => (key) => locator.createReportSync(key)),
  'report-locator, built': () =>
    ours(pathToFileURL('reports.gen.mjs')).then((locator) => (key) => locator.createReportSync(key)),
  'inversify, toDynamicValue': () => inversify('toDynamicValue'),
  'inversify, toResolvedValue': () => inversify('toResolvedValue'),
  'inversify, toResolvedValue, JIT': () => inversify('toResolvedValue', { jitless: false }),
  'awilix, proxy': () => awilix('PROXY'),
  'awilix, classic': () => awilix('CLASSIC'),
  async tsyringe() {
    await import('reflect-metadata');
    const { container } = await import('tsyringe');
    all.forEach(({ Class, params }, i) => {
      container.register(keys[i], { useFactory: () => new Class(params) });
    });
    return (key) => container.resolve(key);
  },
  async 'node-dependency-injection'() {
    const { ContainerBuilder, YamlFileLoader } = require('node-dependency-injection');
    const container = new ContainerBuilder();
    await new YamlFileLoader(container).load(resolve('services.yaml'));
    return (key) => container.get(key);
  },
  'floor, lookup and new': () => floor((params) => params),
  'floor, with a copy': () => floor(({ year, state, style, draft }) => ({ year, state, style, draft })),
  'report-locator, override': () =>
    ours().then((locator) => (key, year) => locator.createReportSync(key, { year })),
  'by hand, override': () => byHand().then((create) => (key, year) => create(key, { year })),
  'report-locator, async': () => ours().then((locator) => (key, year) => locator.createReport(key, { year })),
  'by hand, async': () => byHand().then((create) => async (key, year) => create(key, { year })),
};

const create = await CONTENDERS[name]();
// Every instance is stored and read, so that none can be optimised away.
const kept = Array.from(keys);

function syncRound(laps) {
  let sum = 0;
  for (let lap = 0; lap < laps; lap++) {
    for (let i = 0; i < keys.length; i++) {
      kept[i] = create(keys[i], 2000 + (i % 25));
      sum += kept[i].params.year;
    }
  }
  return sum;
}

async function asyncRound(laps) {
  let sum = 0;
  for (let lap = 0; lap < laps; lap++) {
    for (let i = 0; i < keys.length; i++) {
      kept[i] = await create(keys[i], 2000 + (i % 25));
      sum += kept[i].params.year;
    }
  }
  return sum;
}

const round = name.endsWith('async') ? asyncRound : syncRound;
const sumOfALap = all.reduce((sum, { params }) => sum + params.year, 0);
const LAPS = 100;
const times = [];
for (const end = performance.now() + 1000; times.length < 6 || performance.now() < end; ) {
  const start = performance.now();
  const sum = await round(LAPS);
  times.push(((performance.now() - start) * 1e6) / (LAPS * keys.length));
  if (sum !== sumOfALap * LAPS) throw new Error(`${name} made the wrong reports`);
}
const first = await create(keys[0], 2000);
if (first === (await create(keys[0], 2000))) throw new Error(`${name} returns a shared instance`);

// The first half is the warm-up.
const warm = times.slice(times.length >> 1).sort((a, b) => a - b);
console.log(JSON.stringify({ ns: warm[warm.length >> 1] }));
