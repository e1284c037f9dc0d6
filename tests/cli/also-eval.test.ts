import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { dataFingerprint } from '../../src/runs/identity.ts';
import { readRunFile } from '../../src/runs/run-file.ts';
import { resolveConfig } from '../../src/settings/config.ts';
import { readEvalSets } from '../../src/tasks/eval-sets.ts';
import { overlapWarnings, questionsFor } from '../../src/train/batch/question-source.ts';
import { cli, expectRefusal, jsonFrom, scratchFolder } from './process.ts';

const SMALL = '--questions-per-step=2 --eval-questions=2 --eval-samples=2 --json'.split(' ');

function sumsIn(folder, name, terms, header = 'question,answer') {
  const rows = terms.map((term) => `${term} + 1?,${term + 1}`);
  writeFileSync(join(folder, name), [header, ...rows].join('\n'));
  return join(folder, name);
}

test('sets need no --data, change no training, and outlast their files', async () => {
  const folder = scratchFolder();
  const run = join(folder, 'run');
  const files = [sumsIn(folder, 'a=1.csv', [1]), sumsIn(folder, 'b.csv', [2, 3, 4])];
  const sets = ['--also-eval', `one=${files[0]}`, '--also-eval', `três=${files[1]}`];
  await jsonFrom('train', ...SMALL, '--steps=1', ...sets, '--out', run);
  const { data, record } = await readRunFile(readFileSync(join(run, 'run.sropsd')), 'run');
  expect(data).toMatchObject({ questions: [], evals: { one: { length: 1 }, três: { length: 3 } } });
  expect(record.firstConfig.alsoEval).toBe(`one=${files[0]}\ntrês=${files[1]}`);

  for (const file of files) writeFileSync(file, '');
  const { evals, ...last } = (await jsonFrom('train', '--resume', run, '--steps=2', '--json')).at(
    -1,
  );
  expect(Object.keys(evals)).toEqual(['one', 'três']);
  expect(last).toEqual((await jsonFrom('train', ...SMALL, '--steps=2')).at(-1));
});

test('forked jobs get the sets, which are read with the flags of the data', async () => {
  const folder = scratchFolder();
  const { code, stdout, stderr } = await cli(
    ...['sweep', ...SMALL, '--steps=1', '--seeds=2', '--jobs=2', '--max-response-tokens=4'],
    ...['--data', sumsIn(folder, 'train.csv', [1, 2, 3], 'F,A')],
    ...['--held-out', sumsIn(folder, 'held.csv', [3], 'F,A')],
    ...['--also-eval', `more=${sumsIn(folder, 'more.csv', [2, 3, 4], 'F,A')}`],
    ...['--column=prompt=F', '--column=answer=A'],
  );
  expect(code, stderr).toBe(0);
  expect(stderr).toContain('The run trains on 1 of the 3 questions of "more"');
  const lines = stdout.trim().split('\n');
  expect(lines.map((line) => Object.keys(JSON.parse(line).evals))).toEqual([['more'], ['more']]);
});

test('a bad set is refused before anything trains', async () => {
  await expectRefusal(['train', '--also-eval', 'sums.csv'], /must be NAME=FILE.*got "sums.csv"/);
  await expectRefusal(['experiment', '--also-eval', 'a=./lost.csv'], /lost.csv: There is no such/);
});

test.each([
  ['a=', 'must be NAME=FILE'],
  ['=a.csv', 'needs a name'],
  ['a=1.csv\n a = 2.csv', 'Two evaluation sets are named "a".'],
  ['a.b=a.csv', 'cannot be named "a.b". Use up to 40 letters'],
  [`${'a'.repeat(41)}=a.csv`, 'Use up to 40 letters'],
  ['https://host/a.csv?b=c', 'cannot be named "https://host/a.csv?b"'],
  ['__proto__=a.csv', 'which JavaScript reserves'],
  ['constructor=a.csv', 'which JavaScript reserves'],
])('%j is refused: %s', (alsoEval, message) => {
  expect(() => resolveConfig({ alsoEval })).toThrow(message);
});

test('blank lines and spaces do not count', () => {
  expect(readEvalSets('\n a = b c.csv\r\n\n')).toEqual([{ name: 'a', source: 'b c.csv' }]);
});

test('a task’s generated questions count as shared if the run draws them', () => {
  const config = resolveConfig({ steps: 3 });
  const source = questionsFor(config);
  const evals = { seen: [source.batch(0, 2, 8)[5], ...source.heldOut(2)], new: source.heldOut(3) };
  expect(overlapWarnings(config, { questions: [], evals })).toEqual([
    expect.stringContaining('1 of the 3 questions of "seen"'),
  ]);
});

test('the fingerprint covers each set’s name and questions, and is the released one without sets', async () => {
  const [a, b] = ['a', 'b'].map((prompt) => ({ kind: 'sort', prompt, answer: '1' }));
  expect(await dataFingerprint({ questions: [a], heldOut: [b] })).toBe('e0f0e96c2de68a9d');
  const variants = [
    { questions: [a, b] },
    { questions: [a], evals: { x: [b] } },
    { questions: [a], evals: { y: [b] } },
    { questions: [], evals: { x: [a, b] } },
    { questions: [], evals: { x: [a], y: [b] } },
  ];
  expect(new Set(await Promise.all(variants.map(dataFingerprint))).size).toBe(variants.length);
});
