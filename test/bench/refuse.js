// Loads the config in the working directory, which must be refused.
import { createLocator } from '../../dist/index.js';

const error = await createLocator({ cache: false })
  .then((locator) => locator.createReport('a'))
  .catch((thrown) => thrown);
if (error.code !== 'LIMIT_EXCEEDED') throw new Error('not refused', { cause: error });
console.log(JSON.stringify({ mb: process.resourceUsage().maxRSS / 1024 }));
