// The parts of "one training step" that do not depend on the back end.
import { describe, expect, test, vi } from 'vitest';
import { notJudgedWarning } from '../../src/cli/output/train-output.ts';
import { mean } from '../../src/common/lists.ts';
import { DIVERGENCES } from '../../src/objective/settings.ts';
import { readRecord, toStored } from '../../src/runs/record.ts';
import { METHOD_NAMES } from '../../src/settings/methods.ts';
import { notJudged, right, wrong } from '../../src/tasks/verdict.ts';
import { recordOf } from '../runs/records.ts';
import { beforeUpdates, steps, useBundledModel } from './runs.ts';

const bundled = useBundledModel();
const firstStep = async (settings, questions?) =>
  (await steps(bundled.trainer(settings, questions)))[0];
const always = (question) => ({ batch: () => [question], heldOut: () => [question] });

describe('feedback', () => {
  test('the teacher sees it in the last user message, before the same assistant prefix', async () => {
    const { rollouts, metrics } = await firstStep({ feedback: 'solution' });
    const { tokenizer } = bundled.model;
    for (const { prompt, answer, teacherContext } of rollouts) {
      const own = tokenizer.renderPrompt([{ role: 'user', content: prompt }], { thinking: false });
      const [before, after] = own.split(prompt);
      expect(teacherContext.startsWith(before + prompt) && teacherContext.endsWith(after)).toBe(
        true,
      );
      expect(teacherContext.slice((before + prompt).length)).toContain(answer);
    }
    expect(metrics.feedbackCoverage).toBe(1);
  });

  test('the token that ends a response is in the loss', async () => {
    const { rollouts } = await firstStep({});
    for (const { tokens, response } of rollouts) {
      expect(tokens.map(({ text }) => text).join('')).toBe(`${response}<|im_end|>`);
      expect(tokens.at(-1).loss).toBeTypeOf('number');
    }
  });

  test('a step without any changes nothing, and says so', async () => {
    const trainer = bundled.trainer({ feedback: 'sibling', maxResponseTokens: 1 });
    const before = (await trainer.adapter()).slice();
    const [{ metrics }] = await steps(trainer);
    expect(metrics).toMatchObject({ update: 'no-feedback', loss: null, feedbackCoverage: 0 });
    expect(metrics.entropy).toBeGreaterThan(0);
    expect(await trainer.adapter()).toEqual(before);
  });

  test('rollouts without it are masked, and the loss is the mean over the other tokens', async () => {
    const { rollouts, metrics } = await firstStep({ feedback: 'sibling', questionsPerStep: 12 });
    const masked = rollouts.filter(({ teacherContext }) => teacherContext === null);
    const losses = rollouts.flatMap(({ tokens }) => tokens.flatMap(({ loss }) => loss ?? []));
    expect(masked.length).toBeGreaterThan(0);
    expect(masked.flatMap(({ tokens }) => tokens).every(({ loss }) => loss === null)).toBe(true);
    expect(metrics.loss).toBeCloseTo(losses.reduce((a, b) => a + b) / losses.length, 6);
    expect(metrics.feedbackCoverage).toBeCloseTo(1 - masked.length / rollouts.length);
  });

  test('cutting it is counted', async () => {
    const { rollouts, metrics } = await firstStep({ maxFeedbackTokens: 2 });
    expect(metrics.feedbackCut).toBe(rollouts.length);
    expect(rollouts[0].teacherContext.split(rollouts[0].prompt)[1]).not.toContain(
      rollouts[0].answer,
    );
  });
});

describe('a rollout that is not judged', () => {
  /** Of each question's three rollouts, the first is right, the second wrong, and the third unjudged. */
  function inTurn() {
    let calls = 0;
    return () => [right('a'), wrong('b', 'No.'), notJudged('c', 'why.')][calls++ % 3];
  }

  test.each(['sr-opsd', 'grpo'])(
    'has no part in the accuracy or the loss of %s',
    async (method) => {
      const trainer = bundled.trainer({ method, evalSamples: 3 }, undefined, undefined, inTurn());
      const report = await trainer.step();
      const { metrics, rollouts } = report;
      expect(metrics).toMatchObject({
        accuracy: 0.5,
        notJudged: 2,
        avgAtK: 0.5,
        heldOutNotJudged: 2,
      });
      const inLoss = rollouts.map(({ tokens }) => tokens.flatMap(({ loss }) => loss ?? []));
      expect(inLoss.map(({ length }) => length > 0)).toEqual([
        true,
        true,
        false,
        true,
        true,
        false,
      ]);
      expect(metrics.loss).toBeCloseTo(mean(inLoss.flat()), 6);
      // Under GRPO, a token's first loss is minus its advantage: the mean reward is 1/2, and not 1/3.
      if (method === 'grpo') expect(inLoss[0][0]).toBeCloseTo(-0.5, 6);
      expect(notJudgedWarning(report)).toMatch(/could not judge 2 of the rollouts and 2 .* why\.$/);
    },
  );

  test('when none is judged, nothing changes, and the run can still be saved and read', async () => {
    const trainer = bundled.trainer({}, undefined, undefined, () => notJudged(null, 'why.'));
    const { metrics } = await trainer.step();
    expect(metrics).toMatchObject({ update: 'no-feedback', avgAtK: NaN, teacherAccuracy: null });
    const stored = JSON.parse(JSON.stringify({ ...toStored(recordOf()), metrics: [metrics] }));
    expect(readRecord(stored, 'run').metrics[0]).toMatchObject({ avgAtK: NaN, notJudged: 6 });
  });
});

test('where the template opens the thinking, a response that never closes it gives no answer', async () => {
  const { tokenizer } = bundled.model;
  const render = tokenizer.renderPrompt.bind(tokenizer);
  const spies = [
    vi
      .spyOn(tokenizer, 'renderPrompt')
      .mockImplementation((...chat) => `${render(...chat)}<think>\n`),
    vi.spyOn(tokenizer, 'responseText').mockReturnValue('Perhaps 1 2 3 4 5'),
  ];
  const question = { kind: 'sort', prompt: 'Sort: 5 4 3 2 1.', answer: '1 2 3 4 5' };
  const { metrics } = await firstStep({ maxResponseTokens: 2 }, always(question));
  for (const spy of spies) spy.mockRestore();
  expect(metrics.accuracy).toBe(0);
});

describe('the reference', () => {
  test('that sees the feedback is the teacher at step 0, so alpha has no effect there', async () => {
    const [low, high] = [await firstStep({ alpha: 0 }), await firstStep({ alpha: 1 })];
    expect(high.metrics.loss).toBeGreaterThan(0.01);
    expect(low.metrics.loss).toBeCloseTo(high.metrics.loss, 6);
  });

  test('that does not is the student at step 0, so alpha 0 gives no loss', async () => {
    const { metrics } = await firstStep({ alpha: 0, referenceContext: 'plain' });
    expect(metrics.loss).toBeCloseTo(0, 9);
    expect(metrics.klToReference).toBeCloseTo(0, 9);
  });
});

test.each([0, 0.05, 1])(
  'the teacher moves %d of the way to the student, once a batch',
  async (teacherRate) => {
    const seen = [];
    beforeUpdates(({ student, teacher }) =>
      seen.push([student, teacher].map(({ storage }) => storage.slice())),
    );
    await steps(bundled.trainer({ teacherRate, updatesPerBatch: 2 }), 2);
    const [[start], [, teacherWithinBatch], [student, teacher]] = seen;
    expect(student).not.toEqual(start);
    expect(teacherWithinBatch).toEqual(start);
    const gaps = teacher.map(
      (value, i) => value - (start[i] + teacherRate * (student[i] - start[i])),
    );
    expect(gaps.every((gap) => Math.abs(gap) < 1e-7)).toBe(true);
  },
);

test('a later update of a batch weighs tokens against the student that sampled them', async () => {
  const distill = vi.spyOn(bundled.model.objectiveBackend, 'distill');
  await firstStep({ updatesPerBatch: 2, importanceClip: 3, learningRate: 0.02 });
  const drift = await Promise.all(
    distill.mock.calls.map(async ([{ importance }], call) => {
      const { studentLogProbs } = await distill.mock.results[call].value;
      expect(importance.clip).toBe(3);
      return Math.max(
        ...studentLogProbs.map((now, i) => Math.abs(now - importance.rolloutLogProbs[i])),
      );
    }),
  );
  distill.mockRestore();
  expect(drift).toHaveLength(2);
  expect(drift[0]).toBeLessThan(1e-4);
  expect(drift[1]).toBeGreaterThan(1e-2);
});

test('a gradient that is not finite skips the update, and is reported', async () => {
  const trainer = bundled.trainer();
  const before = (await trainer.adapter()).slice();
  beforeUpdates((_, gradient) => (gradient.storage[0] = NaN));
  const [{ metrics }] = await steps(trainer);
  expect(metrics).toMatchObject({ update: 'non-finite', gradientNorm: null });
  expect(await trainer.adapter()).toEqual(before);
});

test('the token clip caps the loss, and its share is reported', async () => {
  const { rollouts, metrics } = await firstStep({ tokenClip: 0.01 });
  const losses = rollouts.flatMap(({ tokens }) => tokens.map(({ loss }) => loss));
  expect(Math.max(...losses)).toBeCloseTo(0.01, 8);
  expect(metrics.clippedShare).toBeCloseTo(
    losses.filter((loss) => loss > 0.009999).length / losses.length,
  );
});

test.each([
  ...METHOD_NAMES.map((method) => ({ method })),
  ...DIVERGENCES.map((divergence) => ({ divergence, alpha: 1.5, referenceContext: 'plain' })),
])('%o takes a step', async (settings) => {
  const { metrics } = await firstStep({ ...settings, questionsPerStep: 4, rolloutsPerQuestion: 6 });
  expect(metrics.update).toBe('applied');
  expect(metrics.gradientNorm).toBeGreaterThan(0);
});

test('a run is evaluated first, last and in between, and its last step only measures', async () => {
  const trainer = bundled.trainer({ steps: 3, evalEvery: 2 });
  const all = [];
  while (!trainer.finished) all.push((await trainer.step()).metrics);
  expect(all.map(({ step, update, avgAtK }) => [step, update, avgAtK !== undefined])).toEqual([
    [0, 'applied', true],
    [1, 'applied', false],
    [2, 'applied', true],
    [3, 'final', true],
  ]);
});

test('a prompt past the context length is refused, with both lengths', async () => {
  const question = { kind: 'sort', prompt: '7 '.repeat(bundled.model.contextLength), answer: '7' };
  await expect(firstStep({}, always(question))).rejects.toThrow(/has \d+ tokens.*at most \d+/);
});

test('a prompt is tried on the initial model and on the trained one', async () => {
  const trainer = bundled.trainer({ learningRate: 0.05 });
  const request = { prompt: (await firstStep({})).rollouts[0].prompt, samples: 8, seed: 0 };
  const before = await trainer.tryPrompt(request);
  await steps(trainer, 3);
  const after = await trainer.tryPrompt(request);
  expect(before.trained).toEqual(before.base);
  expect(after.base).toEqual(before.base);
  expect(after.trained).not.toEqual(after.base);
});
