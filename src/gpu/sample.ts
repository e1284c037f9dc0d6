import { sum } from '../common/lists.ts';
import { Random } from '../common/random.ts';
import { UNSAMPLEABLE, withoutGreedy } from '../objective/sampling.ts';
import type { SamplingSettings } from '../objective/settings.ts';
import type { Batch, Device } from './device.ts';
import { defineKernel } from './kernel.ts';
import { scaleOf, selectTopK, threadsFor, type Shape } from './selection.ts';

const SAMPLE = defineKernel('sample', ['logits', 'sum', 'cutoff']);

export function recordSampling(
  batch: Batch,
  { logits, tokens }: { logits: GPUBuffer; tokens: GPUBuffer },
  shape: Shape,
  { rows, seeds }: { rows: Uint32Array; seeds: Uint32Array },
  requested: SamplingSettings,
): void {
  const settings = withoutGreedy(requested);
  // [draws] of the shader's `Draw`
  const draws = new Uint32Array(2 * rows.length);
  const quantiles = new Float32Array(draws.buffer);
  rows.forEach((row, draw) => {
    draws[2 * draw] = row;
    quantiles[2 * draw + 1] = new Random(seeds[draw]).next();
  });

  const { candidates, order, pool } = selectTopK(batch, [logits], shape, settings);
  batch.dispatch(SAMPLE, {
    buffers: [logits, order, batch.scratch(draws), tokens],
    integers: [rows.length, shape.vocabulary, candidates, pool],
    reals: [scaleOf(settings.temperature), Math.max(settings.topP, 2 ** -31)],
    groups: rows.length,
    constants: { THREADS: threadsFor(candidates), NUCLEUS: Number(settings.topP < 1) },
  });
}

/** Rejects when a row could not be sampled, which the kernel marks by a token beyond the vocabulary. */
export async function readTokens(
  gpu: Device,
  parts: { buffer: GPUBuffer; length: number }[],
  vocabulary: number,
): Promise<Uint32Array> {
  const count = sum(parts.map(({ length }) => length));
  const drawn = await gpu.read(count, (batch) => {
    const joined = batch.scratch(count);
    let filled = 0;
    for (const { buffer, length } of parts) {
      batch.encoder.copyBufferToBuffer(buffer, 0, joined, 4 * filled, 4 * length);
      filled += length;
    }
    return joined;
  });
  const tokens = new Uint32Array(drawn);
  if (tokens.some((token) => token >= vocabulary)) throw new Error(UNSAMPLEABLE);
  return tokens;
}
