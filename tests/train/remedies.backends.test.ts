// The options beyond the paper, as a run sees them. whole-step.test.ts has their numbers.
import { expect, test } from 'vitest';
import { steps, useBundledModel } from './runs.ts';

const bundled = useBundledModel();

test('a paper’s run goes on with every remedy, and then resumes bit for bit', async () => {
  const fast = { learningRate: 0.02, teacherRate: 1, questionsPerStep: 4, rolloutsPerQuestion: 4 };
  const parent = bundled.trainer(fast);
  const [{ metrics: first }] = await steps(parent, 2);
  expect(first).toMatchObject({ alpha: 0.9, teacherMoved: 1 });
  expect(first).not.toHaveProperty('alphaLimit');

  const remedies = {
    ...fast,
    alpha: 0.8,
    teacherUpdate: 'gated',
    alphaSchedule: 'adaptive',
    distillationWeight: 0.7,
    feedbackNoise: 0.05,
  };
  const branch = bundled.trainer(remedies, undefined, await parent.checkpoint());
  const [{ metrics: second }] = await steps(branch);
  expect(second).toMatchObject({ alpha: 0.8, alphaLimit: 0.8 });

  const resumed = bundled.trainer(remedies, undefined, await branch.checkpoint());
  const [third] = await steps(branch);
  expect(third.metrics.alpha).toBeLessThan(0.8);
  expect(await steps(resumed)).toEqual([third]);
  expect(await resumed.checkpoint()).toEqual(await branch.checkpoint());
});
