import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { readRunFile } from '../../../src/runs/run-file.ts';
import { cli, expectRefusal, jsonFrom } from '../process.ts';

const SMALL =
  '--json --questions-per-step 2 --feedback solution --eval-questions 4 --eval-samples 2 --eval-every 2 --warmup-steps 0';
const folder = mkdtempSync(join(tmpdir(), 'sr-opsd-'));
const at = (...names) => join(folder, ...names);
const savedIn = (name) => readRunFile(readFileSync(at(name, 'run.sropsd')), name);

let all;
beforeAll(async () => {
  all = await jsonFrom('train', ...SMALL.split(' '), '--steps=7', '--out', at('parent'));
});
afterAll(() => rmSync(folder, { recursive: true }));

const branch = (...flags) => jsonFrom('train', '--json', '--branch', at('parent'), ...flags);

test('a branch with nothing changed repeats its parent bit for bit', async () => {
  const before = readFileSync(at('parent', 'run.sropsd'));
  expect(await branch('--at=4', '--out', at('same'))).toEqual(all.slice(4));
  const [parent, same] = await Promise.all(['parent', 'same'].map(savedIn));
  expect(same.record.metrics).toEqual(all);
  expect(same.earlier.map(({ step }) => step)).toEqual([2, 4, 6]);
  expect(Buffer.compare(same.checkpoint, parent.checkpoint)).toBe(0);
  expect(before.equals(readFileSync(at('parent', 'run.sropsd')))).toBe(true);
});

test('a branch goes on with its changes, also when it is resumed', async () => {
  await branch('--at=2', '--teacher-rate=0', '--rho=0.5', '--steps=3', '--out', at('other'));
  await jsonFrom('train', '--json', '--resume', at('other'), '--steps=5');
  const { metrics, forks } = (await savedIn('other')).record;
  expect(metrics.slice(0, 2)).toEqual(all.slice(0, 2));
  expect(metrics.map(({ rho }) => rho)).toEqual([0.95, 0.95, 0.5, 0.5, 0.5, 0.5]);
  expect(metrics.map(({ teacherMoved }) => teacherMoved)).toEqual([1, 1, 0, 0, 0, 0]);
  expect(forks).toEqual([{ step: 2, before: { teacherRate: 0.05 } }]);
});

test('an earlier step exports the adapter of a run that ended there', async () => {
  await jsonFrom('train', ...SMALL.split(' '), '--steps=4', '--peft', at('short'));
  await cli('export', at('parent'), '--at=4', '--peft', at('kept'));
  const adapter = (name) => readFileSync(at(name, 'adapter_model.safetensors'));
  expect(adapter('kept').equals(adapter('short'))).toBe(true);

  const scored = all.filter(({ avgAtK }) => avgAtK !== undefined);
  const best = scored.find(({ avgAtK }) => scored.every((other) => other.avgAtK <= avgAtK));
  const { stderr } = await cli('export', at('parent'), '--at=best', '--peft', at('best'));
  expect(stderr).toContain(`The best step is ${best.step}.`);
});

test.each([
  [['--at=3'], /no checkpoint of step 3. It has these steps: 0, 2, 4, 6, 7\./],
  [['--at=soon'], /--at must be a step’s number or best/],
  [['--seed=1'], /--seed cannot change in a branch/],
  [['--out', at('parent')], /holds a run already/],
])('a branch with %s is refused', (flags, message) =>
  expectRefusal(['train', '--branch', at('parent'), ...flags], message),
);
