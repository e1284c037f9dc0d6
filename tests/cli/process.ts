// The command line as scripts meet it: a process, its two streams and its exit code.
import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';

export const CLI = 'scripts/cli.js';

/** With `input` on standard input. */
export function piped(input, ...args) {
  return new Promise((resolve) => {
    const options = { maxBuffer: 2 ** 28, env: { ...process.env, INIT_CWD: process.cwd() } };
    execFile(process.execPath, [CLI, ...args], options, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, stdout, stderr }),
    ).stdin.end(input);
  });
}

export const cli = (...args) => piped(undefined, ...args);

/** The JSON lines of a command that must succeed. */
export async function jsonFrom(...args) {
  const { code, stdout, stderr } = await cli(...args);
  expect(code, stderr).toBe(0);
  return stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

/** Exit code 2, the message, and no stack trace. Returns standard output. */
export async function expectRefusal(args, message) {
  const { code, stdout, stderr } = await cli(...args);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect(code).toBe(2);
  return stdout;
}

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'sr-opsd-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}
