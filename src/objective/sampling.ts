// Sampling by the inverse of the cumulative distribution, taken in the order of token ids.
import { selectCandidates, type Logits } from './candidates.ts';
import { expNegative } from './exp-negative.ts';
import type { SamplingSettings } from './settings.ts';

export const UNSAMPLEABLE =
  'Cannot sample: the model gave a NaN or +Infinity logit, or ruled out every token.';

/** Greedy decoding is sampling from the top 1. */
export function withoutGreedy(settings: SamplingSettings): SamplingSettings {
  return settings.temperature === 0 ? { temperature: 1, topK: 1, topP: 1 } : settings;
}

// Each loop over a row is a function of its own, which engines compile well.

/** NaN if any logit is. */
function peakOf(logits: Logits): number {
  let peak = -Infinity;
  for (let id = 0; id < logits.length; id++) {
    if (!(logits[id] <= peak)) peak = Math.max(peak, logits[id]);
  }
  return peak;
}

function exponentiate(logits: Float64Array, peak: number, temperature: number): void {
  for (let i = 0; i < logits.length; i++) logits[i] = expNegative((peak - logits[i]) / temperature);
}

function addUp(weights: Float64Array): void {
  for (let i = 0, total = 0; i < weights.length; i++) weights[i] = total += weights[i];
}

/** Holds one row's distribution at a time, in memory that is reused from row to row. */
export class Sampler {
  private cumulative = new Float64Array(0);
  private scratch = new Float64Array(0);
  private count = 0;
  /** The token of each entry of `cumulative`; null when it covers the whole vocabulary. */
  private ids: number[] | null = null;

  prepare(logits: Logits, settings: SamplingSettings): void {
    const { temperature, topK, topP } = withoutGreedy(settings);
    const peak = peakOf(logits);
    if (!Number.isFinite(peak)) throw new Error(UNSAMPLEABLE);

    const ids = topK !== null && topK < logits.length ? selectCandidates(logits, topK) : null;
    const count = ids?.length ?? logits.length;
    if (this.cumulative.length < count) {
      [this.cumulative, this.scratch] = [new Float64Array(count), new Float64Array(count)];
    }
    const weights = this.cumulative.subarray(0, count);
    weights.set(ids ? ids.map((id) => logits[id]) : logits);
    exponentiate(weights, peak, temperature);
    if (topP < 1) keepNucleus(weights, topP, this.scratch);
    addUp(weights);
    this.ids = ids;
    this.count = count;
  }

  /** The token at `quantile`, in [0, 1), of the prepared row. */
  draw(quantile: number): number {
    const goal = quantile * this.cumulative[this.count - 1];
    let low = 0;
    let high = this.count - 1;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.cumulative[middle] > goal) high = middle;
      else low = middle + 1;
    }
    return this.ids ? this.ids[low] : low;
  }
}

// These loops multiply by comparisons. On a flat row, a branch would be mispredicted half the time.

/** Copies the weights strictly between the bounds to the start of `into`, which may be `weights`. */
function between(
  weights: Float64Array,
  low: number,
  high: number,
  into: Float64Array,
): Float64Array {
  let count = 0;
  for (let i = 0; i < weights.length; i++) {
    const weight = weights[i];
    into[count] = weight;
    count += Number(weight > low) & Number(weight < high);
  }
  return into.subarray(0, count);
}

function massFrom(weights: Float64Array, pivot: number): { above: number; equal: number } {
  let [above, equal] = [0, 0];
  for (let i = 0; i < weights.length; i++) {
    above += weights[i] * Number(weights[i] > pivot);
    if (weights[i] === pivot) equal += pivot;
  }
  return { above, equal };
}

function zeroBelow(weights: Float64Array, floor: number, ties: number): void {
  for (let i = 0; i < weights.length; i++) {
    if (weights[i] === floor && ties-- <= 0) weights[i] = 0;
    weights[i] *= Number(weights[i] >= floor);
  }
}

/** Zeroes all but the fewest largest weights that hold `topP` of the total. */
function keepNucleus(weights: Float64Array, topP: number, scratch: Float64Array): void {
  const total = massFrom(weights, 0).above;
  // Weights below this hold less than 1 - topP between them, so none of them is kept.
  const negligible = ((1 - topP) * total) / weights.length / 2;
  const contenders = between(weights, negligible, Infinity, scratch);
  const { floor, missing } = findFloor(contenders, topP * total);
  zeroBelow(weights, floor, Math.max(1, Math.ceil(missing / floor)));
}

/**
 * Quickselect: the smallest weight needed to fill `quota`, and what the larger ones leave open. It
 * overwrites `weights`.
 */
function findFloor(weights: Float64Array, quota: number): { floor: number; missing: number } {
  for (;;) {
    const pivot = weights[weights.length >> 1];
    const { above, equal } = massFrom(weights, pivot);
    if (above > 0 && above >= quota) {
      weights = between(weights, pivot, Infinity, weights);
      continue;
    }
    if (above + equal < quota) weights = between(weights, -Infinity, pivot, weights);
    if (above + equal >= quota || weights.length === 0)
      return { floor: pivot, missing: quota - above };
    quota -= above + equal;
  }
}
