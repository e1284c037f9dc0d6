import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { strToU8, unzipSync, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { InputError } from '../../src/common/errors.ts';
import { dataFingerprint } from '../../src/runs/identity.ts';
import { toStored } from '../../src/runs/record.ts';
import { readRunFile, writeRunFile } from '../../src/runs/run-file.ts';
import { resumedConfig } from '../../src/runs/saved-run.ts';
import { questionsFor } from '../../src/train/batch/question-source.ts';
import { decodeCheckpoint, encodeCheckpoint } from '../../src/train/checkpoint.ts';
import { Trainer } from '../../src/train/trainer.ts';
import { damaged } from '../support/damage.ts';
import { useBundledModel } from '../train/runs.ts';
import { recordOf } from './records.ts';

const bundled = useBundledModel();
// Never make this file again: it stands for what users have saved.
const version1 = readFileSync('tests/runs/version-1.sropsd');

const state = { step: 3, updates: 3, modelFingerprint: 'a' };
const vectors = [1, 2, 3, 4].map((n) => Float32Array.of(n, -0, 1e-40));
const small = {
  record: recordOf({}, { dataFingerprint: 'b' }),
  checkpoint: encodeCheckpoint({ ...state, vectors }),
  data: { questions: [{ kind: 'sort', prompt: '<b>é 猫', answer: '1' }] },
};

test('a file of version 1 opens whole, and its run goes on as it would have', async () => {
  const { record, checkpoint, data } = await readRunFile(version1, 'it');
  expect(record.metrics.map(({ step }) => step)).toEqual([0, 1, 2]);
  expect(await dataFingerprint(data)).toBe(record.dataFingerprint);
  const config = resumedConfig(record);
  const trainer = new Trainer(bundled.model, config, questionsFor(config, data), checkpoint);
  // Its last step only measured, so measuring again must give the same.
  const { metrics } = await trainer.step();
  trainer.release();
  expect(metrics).toMatchObject({ step: 2, update: 'final' });
  expect(metrics.loss).toBeCloseTo(record.metrics[2].loss, 4);
  expect(metrics.klToReference).toBeCloseTo(record.metrics[2].klToReference, 4);
});

test('what is written is read back', async () => {
  const read = await readRunFile(await writeRunFile(small), 'it');
  expect(read).toEqual(small);
  expect(decodeCheckpoint(read.checkpoint)).toEqual({ ...state, vectors });
});

test('earlier checkpoints are read back, and one that is lost or misnamed is refused', async () => {
  const at = (step) => encodeCheckpoint({ ...state, step, vectors });
  const run = { ...small, earlier: [1, 2].map((step) => ({ step, checkpoint: at(step) })) };
  const file = await writeRunFile(run);
  expect(await readRunFile(file, 'it')).toEqual(run);
  const lost = unzipSync(file, { filter: ({ name }) => name !== 'earlier/2.safetensors' });
  await expect(readRunFile(zipSync(lost), 'it')).rejects.toThrow(
    'earlier/2.safetensors is missing',
  );
  const misnamed = await writeRunFile({ ...small, earlier: [{ step: 1, checkpoint: at(2) }] });
  await expect(readRunFile(misnamed, 'it')).rejects.toThrow('is of another step');
});

test('a bare record opens, with no checkpoint', async () => {
  const { record } = small;
  expect(await readRunFile(strToU8(JSON.stringify(toStored(record))), 'it')).toEqual({ record });
});

const manifest = (version) => strToU8(JSON.stringify({ format: 'sr-opsd-run-file', version }));

test.each([
  [{ 'manifest.json': manifest(2) }, 'it has format version 2, and this program reads version 1'],
  [{ 'manifest.json': strToU8('') }, 'it is not a saved run'],
  [{ 'run.json': strToU8('{}') }, 'it is damaged: run.json has the wrong hash'],
])('changed entries are refused by name (%#)', async (entries, message) => {
  const file = zipSync({ ...unzipSync(version1), ...entries });
  await expect(readRunFile(file, 'it')).rejects.toThrow(message);
});

test('a checkpoint of another step is refused', async () => {
  const checkpoint = encodeCheckpoint({ ...state, step: 2, vectors });
  const file = await writeRunFile({ ...small, checkpoint });
  await expect(readRunFile(file, 'it')).rejects.toThrow('of different steps');
});

test('a damaged file gives the same run or an input error, never another run', async () => {
  const property = fc.asyncProperty(damaged(await writeRunFile(small)), async (file) => {
    const read = await readRunFile(file, 'it').catch((error) => error);
    if (!(read instanceof InputError)) expect(read).toEqual(small);
  });
  await fc.assert(property, { seed: 1, numRuns: 1000 });
});

test('a damaged checkpoint is read or refused in words', () => {
  const property = fc.property(damaged(small.checkpoint), (file) => {
    try {
      expect(decodeCheckpoint(file).vectors).toHaveLength(4);
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});
