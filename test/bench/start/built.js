import { pathToFileURL } from 'node:url';
import finish from './finish.cjs';

const { createLocator } = await import(pathToFileURL('reports.gen.mjs'));
finish(await (await createLocator()).createReport('report1'));
