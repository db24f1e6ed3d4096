import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, vi } from 'vitest';
import { writeFiles } from './project.js';

/** Starts a program that keeps running until the test ends. `said` is all that it has printed since the last `save`. */
export function startProgram(command, args, cwd) {
  const child = spawn(command, args, { cwd, detached: true, env: { ...process.env, NO_COLOR: '1' } });
  const exited = once(child, 'exit').then(([code, signal]) => code ?? signal);
  onTestFinished(async () => {
    child.kill();
    await exited;
  });
  const program = {
    child,
    exited,
    said: '',
    async waitFor(...parts) {
      const options = { timeout: 60_000, interval: 20 };
      for (const part of parts) await vi.waitFor(() => expect(program.said).toContain(part), options);
    },
    /** Writes files, and waits until the program has printed each of `parts`. */
    save(files, ...parts) {
      program.said = '';
      writeFiles(cwd, files);
      return program.waitFor(...parts);
    },
  };
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (text) => {
      program.said += text;
    });
  }
  return program;
}
