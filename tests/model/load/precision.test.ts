// What is chosen from the little that a device tells.
import { expect, test } from 'vitest';
import { cacheTokensWith } from '../../../src/model/budgets.ts';
import { choosePrecision } from '../../../src/model/load/precision.ts';
import { spareBytes } from '../../../src/model/runtime/machine.ts';
import { chooseStrategy, DEFAULT_LIMITS } from '../../../src/onnx/strategy.ts';

const GIB = 2 ** 30;
const SMOLLM2 = { vocabulary: 49_152 * 576, projections: 106_168_320 };
const QWEN3 = { vocabulary: 151_936 * 1024, projections: 440_401_920 };
const QWEN3_1_7B = { vocabulary: 151_936 * 2048, projections: 1_409_286_144 };

const machine = (vendor, memory, maxBufferSize = 2 * GIB) => ({
  runsOn: 'webgpu',
  memoryBytes: memory && memory * GIB,
  gpu: { vendor, maxBufferSize },
});

test.each([
  ['a graphics card', machine('nvidia', 32), ['none', 'q8', 'q4']],
  ['a browser that tells nothing', machine('', undefined), ['none', 'q8', 'q4']],
  ['a laptop of 8 GiB', machine('intel', 8), ['none', 'q8', 'q4']],
  ['a laptop of 4 GiB', machine('intel', 4), ['none', 'q4', 'q4']],
  ['a Mac of 16 GiB', machine('apple', 16), ['none', 'none', 'q8']],
  ['a phone', machine('qualcomm', 8, GIB / 4), ['none', 'q4', 'q4']],
])('auto on %s', (_, limit, expected) => {
  const chosen = [SMOLLM2, QWEN3, QWEN3_1_7B].map((counts) =>
    choosePrecision(counts, 'auto', limit),
  );
  expect(chosen.map(({ quantisation }) => quantisation)).toEqual(expected);
});

test('the guess says how to override it, and the override holds', () => {
  const limit = machine('nvidia', 32);
  expect(choosePrecision(QWEN3, 'auto', limit).note).toMatch(/may not have.*quantise to none/);
  expect(choosePrecision(QWEN3, 'none', limit).quantisation).toBe('none');
});

function strategyFor(provider, { projections }, spare) {
  const sites = [{ inputWidth: 1024, outputWidth: projections / 1024 }];
  const size = { width: 576, vocabulary: 49_152, sites, storedBytes: GIB };
  return chooseStrategy(provider, size, { ...DEFAULT_LIMITS, spareBytes: spare });
}

test('the strategy follows the provider, the size and the spare memory', () => {
  expect(strategyFor('wasm', { projections: 140_000 }, Infinity).name).toBe('small');
  expect(strategyFor('wasm', SMOLLM2, 2 * GIB).name).toBe('fast');
  expect(strategyFor('wasm', SMOLLM2, GIB).name).toBe('compact');
  expect(strategyFor('webgpu', SMOLLM2, 0).name).toBe('gpu');
});

test('a GPU with less memory gets a smaller pass and cache', () => {
  const [phone, card] = [machine('arm', 4, GIB / 4), machine('nvidia', 32)].map(
    (limit) => strategyFor('webgpu', QWEN3, spareBytes(limit)).bytes,
  );
  expect(phone.pass).toBeLessThan(card.pass);
  expect(phone.cache).toBeLessThan(card.cache);
});

test('the cache shrinks with the user’s pass, down to 64 MiB, and never grows', () => {
  const budgets = { passTokens: 600, cacheTokens: 4000, cachePerToken: 2 ** 18 };
  const asked = [null, 6000, 300, 1];
  expect(asked.map((tokens) => cacheTokensWith(budgets, tokens))).toEqual([4000, 4000, 2000, 256]);
});
