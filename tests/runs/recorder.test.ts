import { expect, test } from 'vitest';
import { branchFrom } from '../../src/runs/branch.ts';
import { describeCourse, marksOf } from '../../src/runs/course.ts';
import { isFinished, readRecord, toStored } from '../../src/runs/record.ts';
import { Recorder } from '../../src/runs/recorder.ts';
import { nextStep, resumedConfig } from '../../src/runs/saved-run.ts';
import { configAt, latestConfig } from '../../src/runs/settings-log.ts';
import { metricsOf } from '../support/metrics.ts';
import { CONTEXT, recordOf } from './records.ts';

/** A recorder, and the run as its store would give it back. */
function recording(run = { record: recordOf({ steps: 4 }, { metrics: [] }) }) {
  const saves = [];
  const recorder = new Recorder(run, { save: (each) => void saves.push(each), close() {} });
  const stored = () => {
    const { record, ...rest } = saves.at(-1);
    return { ...rest, record: readRecord(JSON.parse(JSON.stringify(toStored(record))), 'it') };
  };
  async function step(settings = {}) {
    await recorder.beginStep(settings);
    const { record } = recorder.run;
    const [at, { steps }] = [nextStep(record.metrics), latestConfig(record)];
    const update = at >= steps ? 'final' : 'applied';
    const metrics = metricsOf(at + 1, () => ({ update, avgAtK: 0.5 }))[at];
    await recorder.endStep({ metrics }, 1, Uint8Array.of(Math.min(at + 1, steps)));
  }
  return { recorder, saves, stored, step };
}

async function finished() {
  const { step, stored } = recording();
  for (let count = 0; count < 5; count++) await step();
  return stored();
}

/** The stored run after a step that began and never ended. */
async function interrupted(run, changes = {}) {
  const { recorder, stored } = recording(run);
  recorder.goOnIn(CONTEXT, resumedConfig(run.record, changes));
  await recorder.beginStep();
  return stored();
}

test('a run is saved once a step, with its log and its earlier checkpoints', async () => {
  const { step, stored, saves } = recording();
  for (const settings of [{}, {}, { alpha: 0.5 }, { alpha: 0.5 }, {}]) await step(settings);
  const { record, earlier } = stored();
  expect(saves).toHaveLength(5 + 1);
  expect(record).toMatchObject({ log: [{ step: 2, changes: { alpha: 0.5 } }], seconds: 5 });
  expect(earlier).toEqual([1, 2, 3].map((at) => ({ step: at, checkpoint: Uint8Array.of(at) })));
  expect(isFinished(record)).toBe(true);
});

test('a branch that is interrupted in its first step keeps its settings, and hands them on', async () => {
  const changes = { alpha: 0.3, rho: 0.5, teacherRate: 0 };
  const branch = await interrupted(branchFrom(await finished(), 2, changes, 'it'));
  expect(resumedConfig(branch.record)).toMatchObject(changes);
  expect(configAt(branch.record, 1)).toMatchObject({ alpha: 0.9, rho: 0.95, teacherRate: 0.05 });
  const twig = await interrupted(branchFrom(branch, 2, { rho: 0.7 }, 'it'));
  expect(twig.record.log).toEqual([{ step: 2, changes: { ...changes, rho: 0.7 }, fork: true }]);
  const resumed = await interrupted(twig, { alpha: 0.9, teacherRate: 0.05, rho: 0.95 });
  expect(describeCourse(resumed.record)).toEqual(['branched at step 2']);
});

test('a finished run that is lengthened and interrupted is unfinished, with its new values', async () => {
  const { record } = await interrupted(await finished(), { steps: 8, alpha: 0.3 });
  expect(record.log).toEqual([{ step: 4, changes: { steps: 8, alpha: 0.3 } }]);
  expect(isFinished(record)).toBe(false);
  expect(toStored(record).config).toMatchObject({ steps: 8, alpha: 0.9 });
  // A branch has the run's length as it is now.
  expect(configAt(record, 2)).toMatchObject({ steps: 8, alpha: 0.9 });
});

test('a change that is taken back before its step leaves no entry', async () => {
  const changed = await interrupted(await finished(), { rho: 0.5 });
  expect((await interrupted(changed, { rho: 0.95 })).record.log).toEqual([]);
});

test('another kind of device is remembered, and mended code is no other device', async () => {
  const { recorder } = recording(await finished());
  const config = latestConfig(recorder.run.record);
  recorder.goOnIn({ ...CONTEXT, loss: { name: 'a.mjs', fingerprint: '1' } }, config);
  expect(recorder.run.record.earlierDevices).toBeUndefined();
  recorder.goOnIn({ ...CONTEXT, devices: { ...CONTEXT.devices, model: 'native' } }, config);
  expect(recorder.run.record.earlierDevices).toEqual([{ untilStep: 4, devices: CONTEXT.devices }]);
});

test('a drag is one change, marked where it began with where it ended', async () => {
  const { step, stored } = recording({ record: recordOf({}, { metrics: [] }) });
  for (const alpha of [0.9, 0.9, 0.8, 0.7, 0.5, 0.5]) await step({ alpha });
  await step({ steps: 100 });
  await step({ rho: 0.3 });
  expect(marksOf(stored().record)).toEqual([
    { step: 2, label: 'α 0.5' },
    { step: 7, label: 'ρ 0.3' },
  ]);
});
