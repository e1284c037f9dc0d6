import fc from 'fast-check';
import { expect, test } from 'vitest';
import { distillPosition } from '../../src/objective/position.ts';
import { DIVERGENCES } from '../../src/objective/settings.ts';
import { Workspace } from '../../src/objective/workspace.ts';
import { cases } from '../fixtures/objective-cases.json';
import { expectClose, FLOAT64 } from './compare.ts';

function position(student, teacher, reference, settings) {
  const logits = {
    student: Float64Array.from(student),
    teacher: Float64Array.from(teacher),
    reference: Float64Array.from(reference),
  };
  return distillPosition(logits, settings);
}

test.each(cases)('matches float64 autograd: $name', (item) => {
  item.student.forEach((student, row) => {
    const result = position(student, item.teacher[row], item.reference[row], item.settings);
    expectClose([result.loss], [item.expected.loss[row]], FLOAT64, 'loss');
    expectClose([result.entropy], [item.expected.entropy[row]], FLOAT64, 'entropy');
    expectClose(result.gradient, item.expected.gradient[row], FLOAT64, 'gradient');
  });
});

const plain = { alpha: 1, rho: 0.7, topK: null, tail: true, temperature: 1, tokenClip: null };

test("matches the top-K forward KL of TRL's tests", () => {
  const [student, teacher] = [[0.5, 0.3, 0.2].map(Math.log), [0.2, 0.6, 0.2].map(Math.log)];
  const lossWith = (tail) =>
    position(student, teacher, teacher, { ...plain, divergence: 'kl-forward', topK: 2, tail }).loss;
  expect(lossWith(true)).toBeCloseTo(0.232630162, 9);
  expect(lossWith(false)).toBeCloseTo(0.2907877025, 9);
});

test("matches the forward Rényi of distIL's tests", () => {
  const settings = { ...plain, divergence: 'renyi-forward' };
  const { loss } = position([0.2, 1, -0.1], [2, 0.5, -0.5], [0, 0, 0], settings);
  expect(loss).toBeCloseTo(0.4250464244, 7);
});

test('shows each bucket on the way to the loss', () => {
  const logs = (...probabilities) => probabilities.map(Math.log);
  const result = position(logs(0.1, 0.6, 0.1, 0.2), logs(0.4, 0.1, 0.4, 0.1), logs(1, 1, 1, 1), {
    ...plain,
    divergence: 'renyi-forward',
    alpha: 0.5,
    rho: 0.5,
    topK: 2,
  });
  const shares = (...weights) => weights.map((weight) => weight / weights.reduce((a, b) => a + b));
  const target = shares(0.025 ** 0.5, 0.025 ** 0.5, 0.4 ** 0.5);
  const student = [0.6, 0.2, 0.2];
  const tilted = shares(...target.map((p, i) => Math.sqrt(p * student[i])));

  expect(result).toMatchObject({ candidates: [1, 3], hasTail: true, clipped: false });
  expectClose(result.student, logs(...student), FLOAT64);
  expectClose(result.teacher, logs(0.1, 0.1, 0.8), FLOAT64);
  expectClose(result.reference, logs(0.25, 0.25, 0.5), FLOAT64);
  expectClose(result.target, logs(...target), FLOAT64);
  expectClose(result.tilted, logs(...tilted), FLOAT64);
  expectClose(
    result.bucketGradient,
    student.map((q, i) => q - tilted[i]),
    FLOAT64,
  );
  expect(result.targetTailMass).toBeCloseTo(target[2], 12);
  expect(result.klToReference).toBeCloseTo(
    0.6 * Math.log(2.4) + 0.2 * Math.log(0.8) + 0.2 * Math.log(0.4),
    12,
  );
});

const SETTINGS = fc.record({
  divergence: fc.constantFrom(...DIVERGENCES),
  alpha: fc.constantFrom(0, 0.5, 1, 1.5),
  rho: fc.constantFrom(0.1, 0.95, 1 - 1e-12, 1, 5),
  topK: fc.constantFrom(null, 1, 3),
  tail: fc.boolean(),
  temperature: fc.constantFrom(0.7, 1),
  tokenClip: fc.constant(null),
});
const LOGIT = fc.oneof(
  { arbitrary: fc.integer({ min: -800, max: 800 }).map((n) => n / 100), weight: 30 },
  { arbitrary: fc.constantFrom(-Infinity, -Infinity, -Infinity, -900, NaN, Infinity), weight: 1 },
);
const ROWS = fc.integer({ min: 2, max: 12 }).chain((length) => {
  const row = fc.array(LOGIT, { minLength: length, maxLength: length });
  return fc.tuple(row, row, row);
});

const figures = ({ loss, entropy, klToReference, targetTailMass, gradient }) => [
  ...[loss, entropy, klToReference, targetTailMass],
  ...gradient,
];

test('no top K gives what a top K of every token gives', () => {
  const property = fc.property(ROWS, SETTINGS, (rows, settings) => {
    const [actual, expected] = [null, rows[0].length].map((topK) =>
      figures(position(...rows, { ...settings, topK })),
    );
    expectClose(actual, expected, { absolute: 1e-11, relative: 1e-11 });
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});

test('a workspace carries nothing from one position to the next', () => {
  const space = new Workspace();
  const property = fc.property(ROWS, SETTINGS, (rows, settings) => {
    const [student, teacher, reference] = rows.map((row) => Float64Array.from(row));
    const stale = new Float64Array(student.length).fill(NaN);
    const actual = distillPosition({ student, teacher, reference }, settings, stale, space);
    expect(figures(actual)).toEqual(figures(position(...rows, settings)));
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});
