import { expect, onTestFinished, test, vi } from 'vitest';
import { sum } from '../../src/common/lists.ts';
import { Random } from '../../src/common/random.ts';
import { scoped } from '../../src/common/scope.ts';
import { relativeError } from '../../src/model/checks/probe.ts';
import { startRuntime } from '../../src/model/runtime/runtime.ts';
import { loadBundledModel, openFixture } from '../support/models.ts';

const { gpu } = await startRuntime({ placement: 'webgpu' });

test('each matrix is uploaded once, though many graphs read it, and is freed with the model', async () => {
  const live = gpu.counters.liveBuffers;
  const write = gpu.writeInPieces.bind(gpu);
  // Noted at once, since the load frees the bytes.
  const lengths = [];
  const uploads = vi
    .spyOn(gpu, 'writeInPieces')
    .mockImplementation((target, bytes) => (lengths.push(bytes.length), write(target, bytes)));
  onTestFinished(() => uploads.mockRestore());
  const { network } = await openFixture('llama-float32', { weightsPerStage: 1, largestMerged: 0 });
  const { sites, width, vocabulary } = network;
  const isMatrix = (size) => size > 4 * Math.max(...sites.map(({ outputWidth }) => outputWidth));
  const sizes = lengths.filter(isMatrix);
  const matrices = sites.map(({ inputWidth, outputWidth }) => 4 * inputWidth * outputWidth);
  // The others are the embedding, the head, and two rotary tables.
  expect(sizes).toHaveLength(matrices.length + 4);
  expect(sum(sizes)).toBeGreaterThan(sum(matrices) + 2 * 4 * width * vocabulary);
  await network.release();
  expect(gpu.counters.liveBuffers).toBe(live);
});

test('bytes of any length and alignment arrive whole', async () => {
  const file = Uint8Array.from({ length: 2 ** 24 + 10 }, (_, i) => i % 251);
  const bytes = file.subarray(3);
  const target = gpu.zeros(Math.ceil(bytes.length / 4));
  await gpu.writeInPieces(target, bytes);
  const read = new Uint8Array((await gpu.download(target)).buffer);
  target.release();
  expect(read.findIndex((byte, i) => byte !== (bytes[i] ?? 0))).toBe(-1);
});

test('logits too large for the runtime’s pool equal those of a few rows', async () => {
  const model = await loadBundledModel();
  onTestFinished(() => model.release());
  const { head, width, vocabulary } = model.network;
  const rows = Math.ceil(2 ** 21 / vocabulary) + 1;
  const random = new Random(0);
  const hidden = Float32Array.from({ length: rows * width }, () => random.next());
  const logitsOf = (values) =>
    scoped(async (own) => gpu.download(own(await head.logits(own(gpu.upload(values))))));
  const [all, last] = [await logitsOf(hidden), await logitsOf(hidden.slice(-2 * width))];
  expect(relativeError(all.slice(-2 * vocabulary), last)).toBeLessThan(1e-5);
});
