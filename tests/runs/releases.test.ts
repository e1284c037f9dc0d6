import { readdirSync, readFileSync } from 'node:fs';
import { strFromU8, unzipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { describeCourse } from '../../src/runs/course.ts';
import { dataFingerprint, runKey } from '../../src/runs/identity.ts';
import { readRecord } from '../../src/runs/record.ts';
import { readRunFile, writeRunFile } from '../../src/runs/run-file.ts';
import { resumedConfig } from '../../src/runs/saved-run.ts';
import { toCsv } from '../../src/runs/tables/metrics-csv.ts';
import { questionsFor } from '../../src/train/batch/question-source.ts';
import { Trainer } from '../../src/train/trainer.ts';
import { useBundledModel } from '../train/runs.ts';
import { besideCsv, inRelease, RELEASES } from './releases.ts';

const bundled = useBundledModel();

const CHANGED = [
  { step: 1, changes: { alpha: 0.5 } },
  { step: 2, changes: { rho: 0.7 } },
];
const FORKED = [
  { step: 2, changes: { alpha: 0.5, teacherUpdate: 'gated' }, fork: true },
  { step: 3, changes: { rho: 0.7, learningRate: 0.001 }, fork: true },
];

const recordIn = (file) => JSON.parse(strFromU8(unzipSync(file)['run.json']));

describe.each([
  ...RELEASES.flatMap((commit) => [
    [commit, 'plain', []],
    [commit, 'data', []],
    [commit, 'changed', CHANGED],
  ]),
  ['bb6eb1d', 'adaptive', []],
  ['bb6eb1d', 'branch-of-branch', FORKED],
])('the run file of %s, %s', (commit, name, log) => {
  const path = inRelease(commit, name);
  const file = readFileSync(`${path}.sropsd`);

  test('opens with its log, and is written again with all that it had', async () => {
    const run = await readRunFile(file, name);
    expect(run.record.log).toEqual(log);
    expect(await dataFingerprint(run.data)).toBe(run.record.dataFingerprint);
    const again = await writeRunFile(run);
    expect(recordIn(again)).toMatchObject(recordIn(file));
    expect(await readRunFile(again, name)).toEqual(run);
  });

  test('gives the CSV that it gave', async () => {
    const { record } = await readRunFile(file, name);
    const [now, then] = besideCsv(toCsv([record]), `${path}.csv`);
    expect(now).toEqual(then);
  });

  test('goes on as it did', async () => {
    const { record, checkpoint, data } = await readRunFile(file, name);
    const config = resumedConfig(record, { steps: 6 });
    const trainer = new Trainer(bundled.model, config, questionsFor(config, data), checkpoint);
    for (const line of readFileSync(`${path}.resumed.jsonl`, 'utf8').trim().split('\n')) {
      const near = (_, value) => (typeof value === 'number' ? expect.closeTo(value, 4) : value);
      expect((await trainer.step()).metrics).toMatchObject(JSON.parse(line, near));
    }
    expect(trainer.finished).toBe(true);
    trainer.release();
  });
});

test('an old branch of a branch is described as it was', async () => {
  const file = readFileSync(inRelease('bb6eb1d', 'branch-of-branch.sropsd'));
  expect(describeCourse((await readRunFile(file, 'it')).record)).toEqual([
    'teacher-update gated from step 2',
    'learning-rate 0.001 from step 3',
    'α 0.5, ρ 0.7 from step 2',
  ]);
});

test.each(RELEASES)('the runs of a study of %s have the names that it gave them', (commit) => {
  const folder = inRelease(commit, 'study/runs');
  const names = readdirSync(folder);
  const records = names.map((name) =>
    readRecord(JSON.parse(readFileSync(`${folder}/${name}`, 'utf8')), name),
  );
  expect(names).toHaveLength(2);
  expect(records.map((record) => `${runKey(record.firstConfig, record)}.json`)).toEqual(names);
});
