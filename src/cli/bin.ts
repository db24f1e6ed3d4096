#!/usr/bin/env node
import { main } from './main.js';
import { flushed } from './terminal.js';

const code = await main(process.argv.slice(2));
// A report may have left a timer or a socket open, and the work is done.
await flushed();
process.exit(code);
