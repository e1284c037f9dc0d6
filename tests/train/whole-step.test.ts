// From given rollouts to the updated student and teacher, against tools/step_fixtures.py. The cases
// have duplicates, rollouts without feedback, a teacher unlike the reference, and several updates.
import { afterAll, expect, test, vi } from 'vitest';
import { createTrainer, loadModel } from '../../src/library/index.ts';
import { relativeError } from '../../src/model/checks/probe.ts';
import { generate } from '../../src/model/generate.ts';
import { encodeCheckpoint } from '../../src/train/checkpoint.ts';
import fixture from '../fixtures/step-cases.json';
import { hellinger, scaledTeacher } from './parts.ts';
import { steps, useBundledModel } from './runs.ts';

vi.mock('../../src/model/generate.ts', { spy: true });

const bundled = useBundledModel();
const separate = await scaledTeacher(fixture.teacher.scales);
afterAll(() => separate.release());

const OWN = {
  loss: hellinger,
  weights: ({ entropy, correct }) =>
    entropy.map((each) => (0.5 + each / Math.max(...entropy)) * (correct ? 1 : 2)),
};

const { length } = fixture.cases[0].studentChange;
const wave = (phase, scale) =>
  Float32Array.from({ length }, (_, i) => scale * Math.sin(phase + 0.7 * i));
const checkpointOf = (student, teacher, teacherFingerprint?) =>
  encodeCheckpoint({
    step: fixture.step,
    updates: fixture.updates,
    trust: fixture.trust,
    modelFingerprint: bundled.model.fingerprint,
    teacherFingerprint,
    vectors: [student, teacher, wave(2, 0.001), new Float32Array(length).fill(2 ** -14)],
  });
const asQuestion = ({ question, answer }) => ({ kind: 'sort', prompt: question, answer });

test.each(fixture.cases.flatMap((each) => [null, 90].map((tokens) => [each.name, tokens, each])))(
  '%s, with micro-batches of %s tokens',
  async (_, microBatchTokens, { settings, own, scales, rollouts, rehearsed, ...expected }) => {
    const { gradientNorm, studentChange, teacherChange, teacherMoved, trustAfter } = expected;
    const [student, teacher] = scales.map((scale, phase) => wave(phase, scale));
    const teacherModel = settings.teacherModel ? separate : undefined;
    const questions = [...new Map(rollouts.map((each) => [each.question, each])).values()];
    vi.mocked(generate).mockReset();
    for (const each of [rollouts, rehearsed])
      vi.mocked(generate).mockResolvedValueOnce(each.map(({ response }) => response));
    const trainer = bundled.trainer(
      { ...settings, questionsPerStep: questions.length, rolloutsPerQuestion: 4, microBatchTokens },
      {
        batch: () => questions.map(asQuestion),
        rehearsal: rehearsed.map(asQuestion),
        examples: fixture.examples,
      },
      checkpointOf(student, teacher, teacherModel?.fingerprint),
      undefined,
      { teacher: teacherModel, loss: own && { [own]: OWN[own] } },
    );

    const [{ metrics }] = await steps(trainer);
    if (expected.loss !== null) expect(metrics.loss / expected.loss).toBeCloseTo(1, 3);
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

test.each(fixture.greedy)(
  'with an adapter of scale $scale, generate and a further set give PyTorch’s greedy answers',
  async ({ scale, answers }) => {
    vi.mocked(generate).mockReset();
    const model = await loadModel('bundled');
    const { loraRank, loraAlpha } = fixture.cases[0].settings;
    const values = wave(0, scale);
    const generations = await model.generate(
      answers.map(({ question }) => question),
      { adapter: scale ? { rank: loraRank, loraAlpha, values } : undefined, temperature: 0 },
    );
    expect(generations.map(({ response }) => response)).toEqual(
      answers.map(({ response }) => response),
    );

    const sets = [true, false].map((verdict) =>
      answers.filter(({ isRight }) => isRight === verdict),
    );
    const [right, wrong] = sets.map((set) => set.map(asQuestion));
    const trainer = createTrainer(
      model,
      { loraRank, loraAlpha, evalTemperature: 0, evalSamples: 1, evalEvery: 1, evalQuestions: 16 },
      {
        checkpoint: checkpointOf(values, values),
        evals: { right, wrong, all: answers.map(asQuestion) },
      },
    );
    const { evals } = (await trainer.step()).metrics;
    expect([evals.right.avgAtK, evals.wrong.avgAtK, evals.all.avgAtK]).toEqual([
      1,
      0,
      right.length / 16,
    ]);
    trainer.release();
    await model.release();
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
