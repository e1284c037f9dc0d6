// The corners of the options beyond the paper that do not depend on the back end.
import { expect, test } from 'vitest';
import { mean } from '../../src/common/lists.ts';
import { toCsv } from '../../src/runs/tables/metrics-csv.ts';
import { resolveConfig } from '../../src/settings/config.ts';
import { right, wrong } from '../../src/tasks/verdict.ts';
import { questionsFor } from '../../src/train/batch/question-source.ts';
import { decodeCheckpoint, encodeCheckpoint } from '../../src/train/checkpoint.ts';
import { recordOf } from '../runs/records.ts';
import { metricsOf } from '../support/metrics.ts';
import { steps, useBundledModel } from './runs.ts';

const bundled = useBundledModel();
const judgedBy = (check, settings) => bundled.trainer(settings, undefined, undefined, check);

test('without a right rollout the gate stays shut, and full trust stays', async () => {
  const settings = { teacherUpdate: 'gated', alphaSchedule: 'adaptive' };
  const trainer = judgedBy(() => wrong('a', 'No.'), settings);
  const before = (await trainer.adapter('teacher')).slice();
  for (const { metrics } of await steps(trainer, 2)) {
    expect(metrics).toMatchObject({ update: 'applied', teacherMoved: 0, alpha: 0.9 });
  }
  expect(await trainer.adapter('teacher')).toEqual(before);
});

async function alphasInDoubt(feedback, check) {
  const saved = decodeCheckpoint(await bundled.trainer().checkpoint());
  const inDoubt = encodeCheckpoint({ ...saved, trust: 0.5 });
  const settings = { alphaSchedule: 'adaptive', alpha: 0.8, feedback };
  const trainer = bundled.trainer(settings, undefined, inDoubt, check);
  return (await steps(trainer, 3)).map(({ metrics }) => metrics.alpha);
}

test.each(['solution', 'sibling', 'environment'])(
  'with %s feedback and no right rollout, a teacher that was in doubt soon loses its alpha',
  async (feedback) =>
    expect(await alphasInDoubt(feedback, () => wrong('a', 'No.'))).toEqual([0.4, 0.2, 0.05]),
);

test.each(['sibling', 'environment'])(
  'with %s feedback, a right rollout that has no right sibling leaves trust as it is',
  async (feedback) => {
    let calls = 0;
    const check = () => (calls++ % 6 === 0 ? right('a') : wrong('b', 'No.'));
    expect(await alphasInDoubt(feedback, check)).toEqual([0.4, 0.4, 0.4]);
  },
);

test.each([{ teacherRate: 0 }, { steps: 0 }, { feedback: 'sibling', maxResponseTokens: 1 }])(
  'with %o the teacher has not moved',
  async (settings) => {
    const [{ metrics }] = await steps(bundled.trainer(settings));
    expect(metrics.teacherMoved).toBe(0);
  },
);

test('a distillation weight of 0 is GRPO', async () => {
  const runs = [{ distillationWeight: 0 }, { method: 'grpo-on-policy' }].map((settings) =>
    bundled.trainer({ ...settings, questionsPerStep: 4 }),
  );
  for (const run of runs) expect((await steps(run))[0].metrics.update).toBe('applied');
  expect(await runs[0].adapter()).toEqual(await runs[1].adapter());
});

test('a blend reports the weighted sum of its two losses', async () => {
  const losses = [];
  for (const distillationWeight of [1, 0, 0.25]) {
    let calls = 0;
    // The right rollout has no right sibling, so it takes part in GRPO alone.
    const check = () => (calls++ % 3 === 0 ? right('a') : wrong('b', 'No.'));
    const trainer = judgedBy(check, {
      distillationWeight,
      feedback: 'sibling',
      questionsPerStep: 6,
    });
    losses.push((await steps(trainer))[0].metrics.loss);
  }
  expect(Math.abs(losses[1])).toBeGreaterThan(1e-3);
  expect(losses[2]).toBeCloseTo(0.25 * losses[0] + 0.75 * losses[1], 5);
});

test('noise reaches the teacher in training, and not its held-out accuracy', async () => {
  const { metrics, rollouts } = await bundled.trainer({ feedbackNoise: 1 }).step();
  const shownOwn = rollouts.map(({ teacherContext, answer }) => teacherContext.includes(answer));
  expect(mean(shownOwn.map(Number))).toBe(0);
  expect(metrics.teacherAccuracy).toBe(1);
});

test.each([
  [{ feedback: 'shuffled' }, /same answer, so shuffled feedback could only/],
  [{ feedbackNoise: 0.1 }, /same answer, so feedback noise could only/],
] as const)('%o refuses questions that all have one answer', async (settings, message) => {
  const questions = ['1 2', '2 1', '2, 1'].map((prompt) => ({
    kind: 'sort',
    prompt,
    answer: '1 2',
  }));
  const oneFact = { task: 'facts', facts: 'The name is Rex' };
  const sources = [
    questionsFor(resolveConfig(), { questions }),
    questionsFor(resolveConfig(oneFact)),
  ];
  for (const source of sources) {
    await expect(bundled.trainer(settings, source).step()).rejects.toThrow(message);
  }
});

test.each([
  [{ feedbackNoise: 0.1, questionsPerStep: 1 }, /at least 2 for feedback noise/],
  [{ distillationWeight: 0.5, rolloutsPerQuestion: 1, feedback: 'solution' }, /blends in GRPO/],
])('%o is refused', (settings, message) => expect(() => resolveConfig(settings)).toThrow(message));

test('a checkpoint whose trust is out of range is damaged', () => {
  const vectors = Array(4).fill(new Float32Array(1));
  const file = encodeCheckpoint({ step: 1, updates: 1, modelFingerprint: 'a', vectors, trust: 2 });
  expect(() => decodeCheckpoint(file)).toThrow(/damaged: its trust/);
});

test('the CSV has the remedies after the columns that scripts may count', () => {
  const metrics = metricsOf(1, () => ({ teacherMoved: 1 }));
  const [header, row] = toCsv([recordOf({ feedbackNoise: 0.25 }, { metrics })]).split('\r\n');
  expect(header).toContain(',heldOutNotJudged,config.model,');
  expect(header).toContain(',config.evalTopK,teacherMoved,alphaLimit,config.teacherUpdate,');
  expect(row).toMatch(/,1,,average,constant,1,0\.25,true,/);
});
