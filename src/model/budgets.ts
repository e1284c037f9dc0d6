// How much work goes into one call, so that memory stays bounded whatever the batch.
import { maximum, sum } from '../common/lists.ts';
import { savedBytesOf, type TrainingPlan } from '../onnx/plan.ts';
import type { DecoderInputs } from './decoder-inputs.ts';
import type { Runtime } from './runtime/runtime.ts';

const MEBIBYTE = 2 ** 20;

/** A longer batch of prompts would keep a CPU in one call for seconds, and Pause waiting. */
const MOST_CACHED_ON_CPU = 8192;

export interface Budgets {
  /** Tokens, padding included, in one pass through the trunk. */
  passTokens: number;
  /** Rows times their greatest possible length in one key-value cache. */
  cacheTokens: number;
  /** Rows of logits that exist at once. */
  logitRows: number;
}

type Mebibytes = Record<'pass' | 'cache' | 'logits', number>;

function mebibytesFor({ gpu, devices }: Runtime, plan: TrainingPlan): Mebibytes {
  if (gpu) {
    // No API tells a GPU's memory. Its largest buffer does, roughly: 256 MiB on a phone, and from
    // 1 GiB on a laptop.
    const cache = Math.min(gpu.device.limits.maxBufferSize / MEBIBYTE, 1024);
    return { pass: 192, cache, logits: 24 };
  }
  if (!plan.favoursSpeed) return { pass: 192, cache: 448, logits: 24 };
  if (devices.model !== 'native') return { pass: 640, cache: 448, logits: 24 };
  // What sampling keeps takes about as much again as a pass.
  const share = Math.min(Math.max(plan.spareBytes / 2 / MEBIBYTE, 1024), 3072);
  return { pass: share, cache: share, logits: 48 };
}

/** One token's keys and values. */
export const cacheBytesOf = ({ cache }: DecoderInputs): number =>
  4 * sum(cache.map(({ heads, headSize }) => heads * headSize));

/** What one token takes in a pass that keeps its activations. */
export function passBytesOf({ sites, favoursSpeed }: TrainingPlan, inputs: DecoderInputs): number {
  const widths = sites.map(({ outputWidth }) => outputWidth);
  const temporaries = 4 * 32 * maximum(widths);
  // Otherwise a pass yields its cache, and about as much again in saved activations.
  return temporaries + (favoursSpeed ? savedBytesOf(sites) : 2 * cacheBytesOf(inputs));
}

export function budgetsFor(runtime: Runtime, plan: TrainingPlan, inputs: DecoderInputs): Budgets {
  const { pass, cache, logits } = mebibytesFor(runtime, plan);
  const within = (mebibytes: number, bytesEach: number): number =>
    Math.max(1, Math.floor((mebibytes * MEBIBYTE) / bytesEach));
  // A cache that is returned whole exists before and after a token, and on wasm in and out of the heap.
  const copies = plan.cacheUpdate === 'whole' ? 2.5 : 1;
  const cacheTokens = within(cache, copies * cacheBytesOf(inputs));
  return {
    passTokens: within(pass, passBytesOf(plan, inputs)),
    cacheTokens: plan.forward.length > 1 ? Math.min(cacheTokens, MOST_CACHED_ON_CPU) : cacheTokens,
    logitRows: within(logits, 4 * plan.vocabulary),
  };
}
