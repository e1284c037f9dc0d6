import { expect, test } from 'vitest';
import { relativeError } from '../../../src/model/checks/probe.ts';
import { ownLoss } from '../../../src/train/losses/own.ts';
import { hellinger } from '../parts.ts';
import { steps, useBundledModel } from '../runs.ts';

const bundled = useBundledModel();
const trainerWith = (loss, settings = {}) =>
  bundled.trainer(settings, undefined, undefined, undefined, { loss });

const forwardKl =
  (gradientOf) =>
  ({ student, target }) => ({
    loss: target.reduce((sum, log, i) => sum + Math.exp(log) * (log - student[i]), 0),
    gradient: target.map((log, i) => gradientOf(Math.exp(student[i]), Math.exp(log))),
  });

test.each([
  ['the log-probabilities', (q, p) => -p, { topK: 5 }],
  ['the logits', (q, p) => q - p, { topK: 5, tail: false }],
  ['the logits', (q, p) => q - p, { topK: null, temperature: 0.7 }],
])(
  'forward KL with its gradient by %s takes the built-in one’s step',
  async (_, gradientOf, settings) => {
    const runs = [
      trainerWith(forwardKl(gradientOf), settings),
      bundled.trainer({ ...settings, divergence: 'kl-forward' }),
    ];
    const [[own], [builtIn]] = [await steps(runs[0]), await steps(runs[1])];
    expect(own.metrics.loss).toBeCloseTo(builtIn.metrics.loss, 6);
    expect(own.metrics.gradientNorm / builtIn.metrics.gradientNorm).toBeCloseTo(1, 5);
  },
);

test('weights of 1 change nothing, and weights of 0 leave no gradient', async () => {
  const runs = [1, 0].map((weight) =>
    trainerWith({ weights: ({ tokens }) => tokens.map(() => weight) }),
  );
  const plain = bundled.trainer();
  expect(await steps(runs[0], 2)).toEqual(await steps(plain, 2));
  expect(relativeError(await runs[0].adapter(), await plain.adapter())).toBe(0);
  expect((await steps(runs[1]))[0].metrics).toMatchObject({ loss: 0, gradientNorm: 0 });
});

test('a loss gets the real reference, even where the target has no need of it', async () => {
  const toReference = (position) => hellinger({ ...position, target: position.reference });
  const settings = { alpha: 1, referenceContext: 'plain', feedback: 'solution' };
  const [[without], [measured]] = [
    await steps(trainerWith(toReference, { ...settings, referenceKl: false })),
    await steps(trainerWith(toReference, settings)),
  ];
  expect(without.metrics.loss).toBe(measured.metrics.loss);
});

const changed = (change) => (position) => {
  const { loss, gradient } = hellinger(position);
  return { loss, gradient: gradient.map((slope, i) => change(slope, i, position)) };
};

test.each([
  [changed((slope) => -slope), /wrong gradient.*Every entry has the wrong sign/],
  [changed((slope) => 2 * slope), /multiplied by 0\.5\./],
  [
    changed((slope, i, { candidates }) => (i === candidates.length ? 0 : slope)),
    /entry 5 of 6, the tail/,
  ],
  [
    changed((slope, i, { student }) => (Math.max(...student) > -0.1 ? 1.01 * slope : slope)),
    /Where the student is confident/,
  ],
  [changed((slope, i, { rho }) => (slope * rho) / 0.95), /rho is 0\.5/],
  [
    () => ({ loss: Infinity, gradient: Array(6).fill(0) }),
    /not finite where the student is unsure/,
  ],
  [changed(() => NaN), /entry 0 of the gradient is NaN/],
  [() => ({ loss: 1, gradient: [0] }), /gradient must be 6 numbers; got 1/],
  [async (position) => hellinger(position), /must return \{ loss, gradient \} at once/],
  [() => missing(), /failed at a token: missing is not defined/],
  [{ weight: () => 1 }, /must export a function named loss, one named weights, or both/],
  [{ default: { weights: 1 } }, /must export a function/],
  [null, /must export a function/],
])('a bad loss is refused before training: %#', (module, message) =>
  expect(() => ownLoss(module)).toThrow(message),
);

test('a step whose weights are bad names the response, and changes nothing', async () => {
  const trainer = trainerWith({ weights: () => [1] });
  const before = await trainer.checkpoint();
  await expect(steps(trainer)).rejects.toThrow(
    /on the response ".*": the weights must be \d+ numbers; got 1/,
  );
  expect(await trainer.checkpoint()).toEqual(before);
});

test.each([{ method: 'grpo' }, { method: 'sft' }, { distillationWeight: 0 }])(
  'with %o there is no divergence to replace',
  (settings) => expect(() => trainerWith(hellinger, settings)).toThrow(/this run has none/),
);
