import { expect, test } from 'vitest';
import { mean } from '../../src/common/lists.ts';
import { Random } from '../../src/common/random.ts';
import { teacherDecay } from '../../src/runs/teacher-decay.ts';
import { metricsOf } from '../support/metrics.ts';
import { recordOf } from './records.ts';

/** Each score is an accuracy on the default 32 questions, or [accuracy, questions]. */
function decayOf(scores, settings = {}, log = []) {
  const metrics = metricsOf(scores.length, (step) => {
    const [teacherAccuracy, teacherQuestions] = [scores[step], 32].flat();
    return { teacherAccuracy, teacherQuestions };
  });
  return teacherDecay(recordOf(settings, { metrics, log }));
}

const STEADY = recordOf();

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
  [
    'a fall within the noise of few questions',
    [
      [0.7, 8],
      [0.55, 8],
    ],
    {},
  ],
  [
    'one wrong question of five',
    [
      [1, 5],
      [0.8, 5],
    ],
    {},
  ],
  [
    'a fall of one question from 1 to 0',
    [
      [1, 1],
      [0, 1],
    ],
    {},
  ],
  ['a fall from a peak on few questions', [[1, 2], 0.7], {}],
  ['a separate teacher', [1, 0.5], { teacherModel: 'other' }],
  ['a method without a teacher', [1, 0.5], { method: 'grpo' }],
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

test('a peak on few questions hides no later fall, and five questions show a collapse', () => {
  expect(decayOf([[1, 2], 0.95, 0.7]).peak).toEqual({ step: 1, value: 0.95 });
  expect(
    decayOf([
      [1, 5],
      [0.25, 5],
    ]).latest.step,
  ).toBe(1);
});

test('an older run is taken to have had the setting’s questions, unless they came from a file', () => {
  const scores = [1, 0.8].map((accuracy) => [accuracy, undefined]);
  expect(decayOf(scores).peak.step).toBe(0);
  expect(decayOf(scores, { data: 'few.csv' })).toBeNull();
});

test.each([
  [1, 0.03],
  [3, 0.03],
  [5, 0.03],
  [8, 0.05],
  [16, 0.15],
  [32, 0.15],
])('a steady teacher on %d questions is seldom warned of', (questions, most) => {
  const random = new Random(questions);
  for (const accuracy of [0.5, 0.7, 0.9]) {
    const score = () =>
      mean(Array.from({ length: 4 * questions }, () => Number(random.next() < accuracy)));
    // 300 steps, scored every 10 on fresh samples.
    const isWarned = () => {
      const metrics = metricsOf(31, () => ({
        teacherAccuracy: score(),
        teacherQuestions: questions,
      }));
      return metrics.some((_, step) =>
        teacherDecay({ ...STEADY, metrics: metrics.slice(0, step + 1) }),
      );
    };
    expect(mean(Array.from({ length: 200 }, () => Number(isWarned())))).toBeLessThan(most);
  }
});
