import { createLocator } from '../../../dist/index.js';
import finish from './finish.cjs';

const locator = await createLocator({ cache: process.argv[2] !== 'off' });
finish(await locator.createReport('report1'));
