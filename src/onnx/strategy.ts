// How a model is run. This is the one place that weighs the provider, the model's size and the memory.
import { sum } from '../common/lists.ts';
import type { Provider } from './format/graph.ts';
import type { CacheUpdate } from './passes/cache-updates.ts';

const MEBIBYTE = 2 ** 20;

export interface PlanLimits {
  /** The largest piece of a vocabulary matrix, as float32, where it is copied or dequantised whole. */
  chunkBytes: number;
  /** The largest buffer that a GPU's kernels may read. */
  largestBufferBytes: number;
  /** About how many frozen weights one stage of the backward pass covers. */
  weightsPerStage: number;
  /** Up to this many entries, adding the adapter to a matrix is quicker than a branch beside it. */
  largestMerged: number;
  /** The memory that the model may spend to be quicker. */
  spareBytes: number;
  /** A teacher only goes forward. */
  trains: boolean;
}

export const DEFAULT_LIMITS: PlanLimits = {
  chunkBytes: 64 * MEBIBYTE,
  // WebGPU's default.
  largestBufferBytes: 128 * MEBIBYTE,
  // A layer of Qwen3-0.6B.
  weightsPerStage: 12_000_000,
  largestMerged: 128 * 128,
  spareBytes: 0,
  trains: true,
};

export interface Strategy {
  /**
   * `small`: a toy on a CPU. `compact`: a real model on a CPU, in the least memory. `fast`: the same
   * with memory spent so that nothing is computed twice. `gpu`: any model on WebGPU.
   */
  name: 'small' | 'compact' | 'fast' | 'gpu';
  /** Whether there is a backward pass. */
  trains: boolean;
  /** `shared` weights are buffers of ours, which every graph reads. */
  weights: 'as-stored' | 'dequantised' | 'shared';
  /** What the forward pass saves of each projection. The backward pass computes the rest again. */
  saves: ('input' | 'output')[];
  /** Whether the residual sum is saved between stages, and not both of its terms. */
  savesSums: boolean;
  /** Whether tokens that rows have in common are computed once. */
  sharesPrefixes: boolean;
  /** Whether what sampling computes stands in for the student's forward pass. */
  keepsSampled: boolean;
  /** Where the graph's attention allows it. */
  cacheUpdate: CacheUpdate;
  /** See passes/fuse-lora.ts. */
  lora: 'branches' | 'folded' | 'fused';
  /** Pause can act only between stages. */
  weightsPerForwardStage: number;
  optimisesBackward: boolean;
  /** The largest piece of a float head, and of a quantised one, in bytes of float32. */
  headChunks: { float: number; quantised: number };
  /** What one call may take. */
  bytes: { pass: number; cache: number; logits: number };
  /** A longer batch of prompts would keep a CPU in one call for seconds, and Pause waiting. */
  mostCachedTokens: number;
}

export interface ModelSize {
  width: number;
  vocabulary: number;
  sites: { inputWidth: number; outputWidth: number }[];
  /** Of all constants, as they are stored. */
  storedBytes: number;
}

const weightsOf = ({ sites }: Pick<ModelSize, 'sites'>): number =>
  sum(sites.map(({ inputWidth, outputWidth }) => inputWidth * outputWidth));

/** Every matrix in float32, once for each direction. */
export const floatWeightBytes = (size: Omit<ModelSize, 'storedBytes'>): number =>
  2 * 4 * (weightsOf(size) + size.width * size.vocabulary);

/** One token's outputs of every projection. */
export const savedBytesOf = (sites: ModelSize['sites']): number =>
  4 * sum(sites.map(({ outputWidth }) => outputWidth));

const mebibytes = (bytes: number, least: number, most: number): number =>
  Math.min(Math.max(bytes, least * MEBIBYTE), most * MEBIBYTE);

/** How many tokens' activations must fit beside the dequantised weights for `fast`. */
const SAVED_TOKENS = 1024;

function onGpu(size: ModelSize, limits: PlanLimits, isSmall: boolean): Strategy {
  const room = limits.spareBytes - size.storedBytes;
  return {
    name: 'gpu',
    trains: limits.trains,
    weights: 'shared',
    saves: isSmall ? ['input', 'output'] : [],
    savesSums: true,
    // It adds four dispatches a layer to every decoded token, which is what a GPU's time goes to.
    sharesPrefixes: false,
    keepsSampled: false,
    cacheUpdate: 'in-place',
    lora: 'fused',
    // A GPU's calls do not block, and each more would slow every decoded token.
    weightsPerForwardStage: Infinity,
    optimisesBackward: true,
    headChunks: {
      float: Math.min(limits.largestBufferBytes, 16 * limits.chunkBytes),
      quantised: limits.chunkBytes,
    },
    bytes: {
      pass: mebibytes(room / 3, 192, 360),
      cache: mebibytes(room / 2, 256, 1024),
      logits: 24 * MEBIBYTE,
    },
    mostCachedTokens: Infinity,
  };
}

export function chooseStrategy(provider: Provider, size: ModelSize, limits: PlanLimits): Strategy {
  const { chunkBytes, weightsPerStage, trains } = limits;
  const isSmall = weightsOf(size) <= weightsPerStage;
  if (provider === 'webgpu') return onGpu(size, limits, isSmall);
  const isNative = provider === 'native';
  const compact: Strategy = {
    name: 'compact',
    trains,
    weights: 'as-stored',
    saves: [],
    savesSums: false,
    sharesPrefixes: true,
    keepsSampled: false,
    cacheUpdate: 'new-entries',
    lora: 'branches',
    // Half the backward pass's stages, as a batch of prompts has more tokens than a micro-batch. The
    // native runtime is quicker, and wakes a stage's threads for every decoded token.
    weightsPerForwardStage: weightsPerStage * (isNative ? 2 : 0.5),
    optimisesBackward: true,
    headChunks: { float: chunkBytes, quantised: chunkBytes },
    bytes: { pass: 192 * MEBIBYTE, cache: 448 * MEBIBYTE, logits: 24 * MEBIBYTE },
    mostCachedTokens: 8192,
  };
  if (isSmall) {
    return {
      ...compact,
      name: 'small',
      saves: ['input', 'output'],
      // The runtime copies every output, and this cache is quicker to copy than to feed with room to spare.
      cacheUpdate: 'whole',
      // The optimiser would lengthen the load, and shorten no step.
      optimisesBackward: false,
      mostCachedTokens: Infinity,
    };
  }
  const room = limits.spareBytes - floatWeightBytes(size);
  if (!trains || room < SAVED_TOKENS * savedBytesOf(size.sites)) return compact;
  // What sampling keeps takes about as much again as a pass.
  const share = mebibytes(room / 2, 1024, 3072);
  return {
    ...compact,
    name: 'fast',
    weights: 'dequantised',
    saves: ['output'],
    keepsSampled: true,
    lora: 'folded',
    headChunks: { float: 8 * chunkBytes, quantised: 8 * chunkBytes },
    bytes: isNative
      ? { pass: share, cache: share, logits: 48 * MEBIBYTE }
      : { ...compact.bytes, pass: 640 * MEBIBYTE },
  };
}
