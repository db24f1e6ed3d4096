#!/usr/bin/env node
import { main } from './main.js';
import { flushOutput } from './terminal.js';

const code = await main(process.argv.slice(2));
// A report may have left a timer or a socket open, and the work is done.
await flushOutput();
process.exit(code);
