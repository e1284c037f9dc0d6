// Rows of logits for the back ends' tests, and calls that take and give plain arrays.
import { SR_OPSD } from '../../src/backend/benchmark/workload.ts';
import { expectClose, FLOAT32 } from '../objective/compare.ts';
import { onWebGpu } from '../support/backend.ts';

export { SR_OPSD };

/** The CPU back end only rounds its results to float32. */
export const TOLERANCE = onWebGpu ? FLOAT32 : { absolute: 1e-8, relative: 1e-6 };

/** Bell-shaped, with a standard deviation of `spread`. */
export function randomLogits(random, length, spread = 3) {
  return Float32Array.from(
    { length },
    () => 2 * spread * (random.next() + random.next() + random.next() - 1.5),
  );
}

export function randomRows(random, rows, vocabulary, spread = 3) {
  const student = randomLogits(random, rows * vocabulary, spread);
  const near = () => student.map((logit) => logit + spread * (random.next() - 0.5));
  return { vocabulary, student, teacher: near(), reference: near() };
}

export function fromLists(student, teacher, reference = teacher) {
  const flat = (rows) => Float32Array.from(rows.flat());
  return {
    vocabulary: student[0].length,
    student: flat(student),
    teacher: flat(teacher),
    reference: flat(reference),
  };
}

async function score(backend, method, rows, settings) {
  const count = rows.student.length / rows.vocabulary;
  const vectors = ['student', 'teacher', 'reference']
    .filter((name) => name in rows)
    .map((name) => [name, backend.upload(rows[name])]);
  const defaults = { tokens: new Uint32Array(count), weights: new Float32Array(count).fill(1) };
  const output = await backend[method](
    { ...defaults, ...rows, ...Object.fromEntries(vectors) },
    settings,
  );
  const gradient = await backend.download(output.gradient);
  output.gradient.release();
  for (const [, vector] of vectors) vector.release();
  return { ...output, gradient };
}

export const distill = (backend, rows, settings) =>
  score(backend, 'distill', rows, { ...SR_OPSD, ...settings });

export const grpo = (backend, rows, settings) => score(backend, 'grpo', rows, settings);

export function expectOutputs(actual, expected, tolerance = TOLERANCE, label = '') {
  for (const name of Object.keys(expected)) {
    expectClose(actual[name], expected[name], tolerance, `${label} ${name}`);
  }
}
