import { expect, test } from 'vitest';
import type { RolloutReport, StepMetrics } from '../../../src/train/report/report.ts';
import { scoresOf } from '../../../src/ui/screens/train/scores.ts';
import { EMPTY_HISTORY, nearestBatch, withStep } from '../../../src/ui/state/run/history.ts';
import { metricsOf } from '../../support/metrics.ts';

const rollouts = [{ tokens: new Array(10) } as RolloutReport];

function historyOf(steps: StepMetrics[], budget?: number) {
  return steps.reduce(
    (past, metrics) => withStep(past, { metrics, rollouts }, budget),
    EMPTY_HISTORY,
  );
}

test('a long run keeps all metrics, and rollouts from all along it within the budget', () => {
  const history = historyOf(metricsOf(2001), 1000);
  const kept = history.batches.map(({ step }) => step);
  expect(history.metrics).toHaveLength(2001);
  expect(kept.length).toBeLessThanOrEqual(100);
  expect(kept.slice(-25)).toEqual(Array.from({ length: 25 }, (_, index) => 1976 + index));
  for (let step = 0; step <= 2000; step += 7) {
    expect(Math.abs(nearestBatch(history, step)!.step - step)).toBeLessThanOrEqual(16);
  }
});

test('steps larger than the budget leave the first and the latest', () => {
  expect(historyOf(metricsOf(9), 5).batches.map(({ step }) => step)).toEqual([0, 8]);
});

test('a step reported again replaces itself', () => {
  const steps = metricsOf(3);
  const history = historyOf([steps[0], { ...steps[1], update: 'final' }, steps[1], steps[2]]);
  expect(history.metrics).toEqual(steps);
  expect(history.batches.map(({ step }) => step)).toEqual([0, 1, 2]);
});

test('scores come from evaluated steps only', () => {
  const accuracies = [0.3, undefined, 0.9, undefined, 0.8, undefined];
  const metrics = metricsOf(6, (step) => ({ avgAtK: accuracies[step] }));
  expect(scoresOf(metrics, 'avgAtK')).toEqual({
    first: { step: 0, value: 0.3 },
    best: { step: 2, value: 0.9 },
    latest: { step: 4, value: 0.8 },
  });
});
