// From given rollouts to the updated student and teacher, against tools/step_fixtures.py. The cases
// have duplicates, rollouts without feedback, a teacher unlike the reference, and several updates.
import { expect, test, vi } from 'vitest';
import { relativeError } from '../../src/model/checks/probe.ts';
import { generate } from '../../src/model/generate.ts';
import { encodeCheckpoint } from '../../src/train/checkpoint.ts';
import fixture from '../fixtures/step-cases.json';
import { steps, useBundledModel } from './runs.ts';

vi.mock('../../src/model/generate.ts');

const bundled = useBundledModel();
const ROLLOUTS = 4;

test.each(fixture.cases.flatMap((each) => [null, 90].map((tokens) => [each.name, tokens, each])))(
  '%s, with micro-batches of %s tokens',
  async (
    _,
    microBatchTokens,
    {
      settings,
      scales,
      rollouts,
      gradientNorm,
      studentChange,
      teacherChange,
      teacherMoved,
      trustAfter,
    },
  ) => {
    const { length } = studentChange;
    const wave = (phase, scale) =>
      Float32Array.from({ length }, (_, i) => scale * Math.sin(phase + 0.7 * i));
    const [student, teacher] = scales.map((scale, phase) => wave(phase, scale));
    const checkpoint = encodeCheckpoint({
      step: fixture.step,
      updates: fixture.updates,
      trust: fixture.trust,
      modelFingerprint: bundled.model.fingerprint,
      vectors: [student, teacher, wave(2, 0.001), new Float32Array(length).fill(2 ** -14)],
    });
    const questions = rollouts
      .filter((_, index) => index % ROLLOUTS === 0)
      .map(({ question, answer }) => ({ kind: 'sort', prompt: question, answer }));
    vi.mocked(generate).mockResolvedValue(rollouts.map(({ response }) => response));
    const batch = { questionsPerStep: questions.length, rolloutsPerQuestion: ROLLOUTS };
    const trainer = bundled.trainer(
      { ...settings, ...batch, feedback: 'sibling', microBatchTokens },
      { batch: () => questions },
      checkpoint,
    );

    const [{ metrics }] = await steps(trainer);
    const changeOf = async (role, before) =>
      (await trainer.adapter(role)).map((value, i) => value - before[i]);
    expect(metrics.gradientNorm / gradientNorm).toBeCloseTo(1, 3);
    expect(relativeError(await changeOf('student', student), studentChange)).toBeLessThan(1e-3);
    expect(metrics.teacherMoved).toBe(teacherMoved);
    const moved = await changeOf('teacher', teacher);
    if (teacherMoved) expect(relativeError(moved, teacherChange)).toBeLessThan(1e-4);
    else expect([...moved]).toEqual(teacherChange);
    expect(trainer.position.trust).toBeCloseTo(trustAfter, 5);
  },
);

test('the cases reach both of GRPO’s clips, both states of the gate, and a loss of trust', () => {
  const having = (key, value) => fixture.cases.filter(({ settings }) => settings[key] === value);
  const grpo = having('method', 'grpo');
  expect(grpo.some(({ clipped }) => clipped.low > 0 && clipped.high > 0)).toBe(true);
  // Only a ratio between 1.2 and 1.28 tells the upper clip from the lower one's mirror image.
  expect(grpo.some(({ clipped }) => clipped.nearlyHigh > 0)).toBe(true);
  expect(having('teacherUpdate', 'gated').map(({ teacherMoved }) => teacherMoved)).toEqual([1, 0]);
  // Full trust in the teacher would move it a fifth of the way to 1.
  expect(having('alphaSchedule', 'adaptive')[0].trustAfter).toBeLessThan(
    0.8 * fixture.trust + 0.19,
  );
});
