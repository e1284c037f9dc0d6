import { expect, test } from 'vitest';
import {
  describeRun,
  groupBySeed,
  labelGroups,
} from '../../../../src/ui/screens/compare/saved/labels.ts';
import { recordOf } from '../../../runs/records.ts';

const labelsOf = (...records) => labelGroups(records.map((record) => [record]));

test('a label names only what differs', () => {
  expect(labelsOf(recordOf({ topK: 5 }), recordOf({ topK: 5, rho: 0.5, seed: 1 }))).toEqual([
    'seed 0, ρ 0.95',
    'seed 1, ρ 0.5',
  ]);
});

test('what follows from the method is not named beside it', () => {
  expect(labelsOf(recordOf(), recordOf({ method: 'sdpo' }), recordOf({ method: 'grpo' }))).toEqual([
    'SR-OPSD',
    'SDPO (JSD)',
    'GRPO',
  ]);
});

test('runs with equal settings are told apart by their model, their changes, or a number', () => {
  const retrained = recordOf({}, { model: { name: 'tiny', fingerprint: 'bbbbbbbb' } });
  expect(labelsOf(recordOf(), retrained)).toEqual(['tiny aaaaaa', 'tiny bbbbbb']);
  const moved = recordOf({}, { log: [{ step: 2, changes: { alpha: 0.2 } }] });
  expect(labelsOf(recordOf(), moved, recordOf())).toEqual([
    'SR-OPSD',
    'α 0.2 from step 2',
    'SR-OPSD (2)',
  ]);
  expect(
    describeRun({ ...moved, firstConfig: { ...moved.firstConfig, seed: 4, tail: false } }),
  ).toBe('tail false, α 0.2 from step 2');
});

test('seeds are averaged, but a repeat of one seed is not', () => {
  const records = [{}, { seed: 1 }, { seed: 1 }, { alpha: 0.5, seed: 2 }].map((given) =>
    recordOf(given),
  );
  expect(labelGroups(groupBySeed(records))).toEqual([
    'α 0.9, 2 seeds',
    'α 0.9, seed 1',
    'α 0.5, seed 2',
  ]);
});
