// Runs the tutorial's commands as they are written, in a fresh clone of the committed project.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../cli/process.ts';

test('the tutorial ends with a model that knows the cat’s name', () => {
  const clone = scratchFolder();
  execFileSync('git', ['clone', '--quiet', '.', clone]);
  const text = readFileSync(join(clone, 'docs/tutorial.md'), 'utf8');
  const script = [...text.matchAll(/^```sh\n(.*?)^```$/gms)].map(([, block]) => block).join('');
  // As a user's shell has it: not under npm or Vitest, and with no model cached.
  const own = Object.entries(process.env).filter(
    ([name]) => !/^(npm_(?!config_registry)|INIT_CWD|NODE_ENV|VITEST)/.test(name),
  );
  const env = { ...Object.fromEntries(own), SR_OPSD_CACHE: scratchFolder() };
  const output = execFileSync('bash', ['-ec', script], { cwd: clone, env, encoding: 'utf8' });
  console.log(output);
  expect(output).toMatch(/short-answer/);
  expect(output.trim().split('\n').at(-1)).toMatch(/Biscuit/);
});
