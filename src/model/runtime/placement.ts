export const PLACEMENTS = ['auto', 'webgpu', 'cpu'] as const;

/** Where the user asks for the work to run. */
export type Placement = (typeof PLACEMENTS)[number];

export const RUNTIME_CHOICES = ['auto', 'native', 'wasm', 'webgpu'] as const;

/** Where the user asks for the model to run in Node. In a browser, the placement decides. */
export type RuntimeChoice = (typeof RUNTIME_CHOICES)[number];

export const QUANTISATIONS = ['none', 'q8', 'q4'] as const;

/** How the projections of a graph that is built from safetensors are stored. Finest first. */
export type Quantisation = (typeof QUANTISATIONS)[number];

/** Where it really runs. The sampler and the optimiser run beside the model, whose tensors they use. */
export interface DeviceReport {
  model: 'wasm' | 'webgpu' | 'native';
  objective: 'cpu' | 'webgpu';
  /** The GPU adapter in use, if any. */
  adapter: string | null;
  /** The threads that ONNX Runtime's CPU kernels have. */
  threads: number;
  /** Why, in a sentence. */
  reason: string;
}

/** Where `auto` puts the model in a browser. The objective is in WGSL wherever there is an adapter. */
export function placeAutomatically(
  adapter: { software: boolean } | null,
  isTiny = false,
): { model: 'wasm' | 'webgpu'; reason: string } {
  const onWasm = (reason: string): ReturnType<typeof placeAutomatically> => ({
    model: 'wasm',
    reason,
  });
  if (!adapter) return onWasm('WebGPU is not available, so everything runs on the CPU.');
  if (adapter.software)
    return onWasm('The GPU adapter is software, on which the model is slower than on wasm.');
  if (isTiny) return onWasm('The model is so small that it is slower on a GPU than on wasm.');
  return { model: 'webgpu', reason: 'A hardware GPU is available.' };
}
