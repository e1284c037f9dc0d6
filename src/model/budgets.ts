// How much work goes into one call, so that memory stays bounded whatever the batch.
import { maximum, sum } from '../common/lists.ts';
import type { TrainingPlan } from '../onnx/plan.ts';
import { savedBytesOf } from '../onnx/strategy.ts';
import type { DecoderInputs } from './decoder-inputs.ts';

export interface Budgets {
  /** Tokens, padding included, in one pass through the trunk. */
  passTokens: number;
  /** Rows times their greatest possible length in one key-value cache. */
  cacheTokens: number;
  /** Rows of logits that exist at once. */
  logitRows: number;
}

/** One token's keys and values. */
export const cacheBytesOf = ({ cache }: DecoderInputs): number =>
  4 * sum(cache.map(({ heads, headSize }) => heads * headSize));

/** What one token takes in a pass that keeps its activations. */
export function passBytesOf({ sites, strategy }: TrainingPlan, inputs: DecoderInputs): number {
  const widths = sites.map(({ outputWidth }) => outputWidth);
  const temporaries = 4 * 32 * maximum(widths);
  if (strategy.keepsSampled) return temporaries + savedBytesOf(sites);
  // What crosses between stages is about as large as the cache, which a pass on a CPU also yields.
  return temporaries + (strategy.weights === 'shared' ? 1 : 2) * cacheBytesOf(inputs);
}

export function budgetsFor(plan: TrainingPlan, inputs: DecoderInputs): Budgets {
  const { bytes, mostCachedTokens } = plan.strategy;
  const within = (budget: number, each: number): number => Math.max(1, Math.floor(budget / each));
  // A cache that is returned whole exists before and after a token, and on wasm in and out of the heap.
  const copies = plan.cacheUpdate === 'whole' ? 2.5 : 1;
  return {
    passTokens: within(bytes.pass, passBytesOf(plan, inputs)),
    cacheTokens: Math.min(within(bytes.cache, copies * cacheBytesOf(inputs)), mostCachedTokens),
    logitRows: within(bytes.logits, 4 * plan.vocabulary),
  };
}

/** A cache this small is not worth dividing. */
const LEAST_CACHE_BYTES = 64 * 2 ** 20;

/** Whoever asks for smaller passes is short of memory, so the cache shrinks with them. */
export function cacheTokensWith(
  { passTokens, cacheTokens, cachePerToken }: Budgets & { cachePerToken: number },
  askedPassTokens: number | null = null,
): number {
  const shrunk = (cacheTokens * (askedPassTokens ?? passTokens)) / passTokens;
  return Math.min(cacheTokens, Math.floor(Math.max(shrunk, LEAST_CACHE_BYTES / cachePerToken)));
}
