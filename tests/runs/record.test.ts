import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../src/common/errors.ts';
import { dataFingerprint, runKey } from '../../src/runs/identity.ts';
import { isFinished, readRecord, toStored } from '../../src/runs/record.ts';
import { resumedConfig } from '../../src/runs/saved-run.ts';
import { resolveConfig } from '../../src/settings/config.ts';
import { metricsOf } from '../support/metrics.ts';
import { CONTEXT, recordOf } from './records.ts';
// Never edit this file: it stands for what users have saved.
import version1 from './version-1.json';

test('a run of version 1 opens with all that it held', () => {
  const record = readRecord(version1, 'it');
  expect(toStored(record)).toMatchObject(version1);
  expect(isFinished(record)).toBe(true);
  expect(record.metrics.map(({ rho }) => rho)).toEqual([0.95, 0.95, 0.5, 0.5]);
});

test('a setting that the record lacks gets its default, and unknown fields survive', () => {
  const older = { ...version1, config: { alpha: 0.7 }, checkpoint: { step: 3 } };
  expect(readRecord(older, 'it')).toMatchObject({
    firstConfig: resolveConfig({ alpha: 0.7 }),
    checkpoint: { step: 3 },
  });
});

test('a run without a log goes on with adaptive alpha’s limit, and not with its last value', () => {
  const metrics = metricsOf(3, () => ({ alpha: 0.2, alphaLimit: 0.7 }));
  expect(resumedConfig(readRecord({ ...version1, metrics }, 'it')).alpha).toBe(0.7);
});

test('a run that diverged opens, from IndexedDB and from JSON', () => {
  const record = recordOf({}, { metrics: metricsOf(1, () => ({ loss: Infinity, entropy: NaN })) });
  expect(readRecord(structuredClone(toStored(record)), 'it')).toEqual(record);
  const { metrics } = readRecord(JSON.parse(JSON.stringify(toStored(record))), 'it');
  expect(metrics).toMatchObject([{ loss: null, entropy: NaN }]);
});

test.each([
  [
    { version: 2, metrics: 'elsewhere' },
    'run.json has format version 2, and this program reads version 1.',
  ],
  [{ format: 'other' }, 'run.json is not a saved run.'],
  [
    { metrics: version1.metrics.slice(1) },
    'run.json is damaged at metrics: expected steps 0, 1, 2',
  ],
  [{ config: { alpha: 9 } }, 'run.json has settings that cannot be used: alpha must be'],
])('a bad record is refused by name (%#)', (change, message) => {
  expect(() => readRecord({ ...version1, ...change }, 'run.json')).toThrow(message);
});

test('whatever replaces a field, the record opens or is refused in words', () => {
  const field = fc.constantFrom(...Object.keys(version1), 'firstConfig', 'log', 'forks');
  const property = fc.property(field, fc.anything(), (key, value) => {
    try {
      readRecord({ ...version1, [key]: value }, 'it');
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('a run’s key follows its settings, its model and its questions', async () => {
  const [a, b] = ['a', 'b'].map((prompt) => ({ kind: 'sort', prompt, answer: '1' }));
  const sets = [
    { questions: [a, b] },
    { questions: [b, a] },
    { heldOut: [a], questions: [b] },
    ...['x', 'y'].map((name) => ({ questions: [a], evals: { [name]: [b] } })),
  ];
  const config = resolveConfig();
  const keys = [
    runKey(config, CONTEXT),
    runKey({ ...config, evalTopK: 5 }, CONTEXT),
    runKey(config, { ...CONTEXT, model: { name: 'tiny', fingerprint: 'b' } }),
    ...(await Promise.all(sets.map(dataFingerprint))).map((dataFingerprint) =>
      runKey(config, { ...CONTEXT, dataFingerprint }),
    ),
  ];
  expect(new Set(keys).size).toBe(8);
  const reordered = Object.fromEntries(Object.entries(config).reverse());
  expect(runKey(reordered, CONTEXT)).toBe(keys[0]);
});

test('a study’s folder of version 1 still has its runs under the names that it gave them', () => {
  const record = readRecord(version1, 'it');
  expect(runKey(record.firstConfig, record)).toBe('c6ab9bb52babe930');
  expect(runKey({ ...record.firstConfig, match: 'exact' }, record)).not.toBe('c6ab9bb52babe930');
});
