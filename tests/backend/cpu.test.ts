import { expect, test } from 'vitest';
import { inputFor, SR_OPSD } from '../../src/backend/benchmark/workload.ts';
import { cpuBackend } from '../../src/backend/cpu.ts';

async function gradientOf(rows, settings = SR_OPSD) {
  const input = inputFor(cpuBackend, { rows, vocabulary: 300, kind: 'peaked' }, (value) => value);
  return (await cpuBackend.distill(input, settings)).gradient;
}

test('a released gradient’s memory serves the next, and only one', async () => {
  const expected = await gradientOf(2);
  const first = await gradientOf(3, { ...SR_OPSD, topK: null });
  first.release();
  const second = await gradientOf(2);
  expect(second.storage.buffer).toBe(first.storage.buffer);
  expect(second.storage).toEqual(expected.storage);
  first.release();
  expect((await gradientOf(2)).storage.buffer).not.toBe(second.storage.buffer);
});

test('a download outlives its gradient', async () => {
  const gradient = await gradientOf(2);
  const values = await cpuBackend.download(gradient);
  const expected = values.slice();
  gradient.release();
  await gradientOf(2, { ...SR_OPSD, rho: 0.1 });
  expect(values).toEqual(expected);
});
