import { expect, test } from 'vitest';
import { teacherDecay } from '../../src/runs/teacher-decay.ts';
import { metricsOf } from '../support/metrics.ts';
import { recordOf } from './records.ts';

function decayOf(accuracies, settings = {}, log = []) {
  const metrics = metricsOf(accuracies.length, (step) => ({ teacherAccuracy: accuracies[step] }));
  return teacherDecay(recordOf(settings, { metrics, log }));
}

test('a fall of the teacher is told from its peak, with the gate as the remedy', () => {
  expect(decayOf([0.98, 1, null, 0.9])).toEqual({
    peak: { step: 1, value: 1 },
    latest: { step: 3, value: 0.9 },
    remedy: { teacherUpdate: 'gated' },
  });
  expect(decayOf([1, 0.9], { teacherUpdate: 'gated' }).remedy).toEqual({ teacherRate: 0 });
});

test.each([
  ['a small fall', [1, 0.97], {}],
  ['a fall within the noise of few questions', [0.7, 0.55], { evalQuestions: 8 }],
  ['a teacher that has recovered', [1, 0.8, 0.99], {}],
  ['a frozen teacher', [1, 0.5], { teacherRate: 0 }],
  ['the shuffled control', [1, 0.5], { feedback: 'shuffled' }],
  ['no teacher', [null, null], {}],
])('%s is no decay', (_, accuracies, settings) => {
  expect(decayOf(accuracies, settings)).toBeNull();
});

test('a branch is not blamed for a fall before its fork', () => {
  const forks = [{ step: 1, changes: {}, fork: true }];
  expect(decayOf([1, 0.8, 0.8], {}, forks)).toBeNull();
  expect(decayOf([1, 0.8, 0.5], {}, forks).peak.step).toBe(1);
});
