// How much memory training a model takes, and whether there is that much.
import { InputError } from '../common/errors.ts';
import { maximum, sum } from '../common/lists.ts';
import { isHalf } from '../onnx/float32.ts';
import type { Graph } from '../onnx/graph.ts';
import { elementCount } from '../onnx/tensor.ts';
import type { DeviceReport } from './placement.ts';

const GIBIBYTE = 2 ** 30;
/** The forward pass holds a layer's weights, and on WebGPU the backward pass holds them twice. */
const LAYER_COPIES = 3;
/** Activations, caches, logits and the optimiser, as the budgets bound them. */
const MOST_WORKING_BYTES = 0.75 * GIBIBYTE;
const LEAST_WORKING_BYTES = 0.125 * GIBIBYTE;
/** A wasm heap ends at 4 GiB. No API tells a GPU's memory, so it is taken to be at most 8 GiB. */
const LIMITS = { wasm: 4 * GIBIBYTE, webgpu: 8 * GIBIBYTE };

/** Both sizes are of the weights as they are loaded: float16 widened, and quantised ones as they are. */
function trainingBytes(allBytes: number, vocabularyBytes: number): number {
  const weights = vocabularyBytes + LAYER_COPIES * (allBytes - vocabularyBytes);
  return weights + Math.min(LEAST_WORKING_BYTES + weights, MOST_WORKING_BYTES);
}

/** The bytes that the model's device needs for training. */
export function memoryOfGraph({ constants }: Graph): number {
  const tensors = [...constants.values()].map(({ type, dims, bytes }) => ({
    values: elementCount(dims),
    bytes: bytes.length * (isHalf(type) ? 2 : 1),
  }));
  // The embedding and the head are the largest matrices, and no more than two are that large.
  const largest = maximum(tensors.map(({ values }) => values));
  const vocabulary = tensors.filter(({ values }) => values === largest).slice(0, 2);
  return trainingBytes(
    sum(tensors.map(({ bytes }) => bytes)),
    sum(vocabulary.map(({ bytes }) => bytes)),
  );
}

export interface ExportSize {
  /** The graph's file and its external data together. */
  fileBytes: number;
  precision: 'float32' | 'float16' | 'q4' | 'q4f16';
  /** The vocabulary times the hidden width. */
  embeddingValues: number;
}

/** What `memoryOfGraph` will be, roughly, from what is known before a download. */
export function memoryOfFiles({ fileBytes, precision, embeddingValues }: ExportSize): number {
  const widening = precision.endsWith('16') ? 2 : 1;
  // A file too small for a float embedding has a quantised one.
  const isFloat = (4 * embeddingValues) / widening < fileBytes;
  const embeddingBytes = isFloat ? 4 * embeddingValues : Math.min(fileBytes, embeddingValues / 2);
  const layerBytes = fileBytes - embeddingBytes / (isFloat ? widening : 1);
  return trainingBytes(
    embeddingBytes + layerBytes * (precision === 'float16' ? 2 : 1),
    embeddingBytes,
  );
}

export function gibibytes(bytes: number): string {
  return `${(bytes / GIBIBYTE).toFixed(bytes < GIBIBYTE ? 2 : 1)} GiB`;
}

/** Throws an InputError when `bytes` cannot fit where the model would run. */
export function checkFits(name: string, bytes: number, device: DeviceReport['model']): void {
  if (bytes <= LIMITS[device]) return;
  throw new InputError(
    `Training ${name} takes about ${gibibytes(bytes)}, and the limit on ${device === 'wasm' ? 'WebAssembly' : 'WebGPU'} is ${gibibytes(LIMITS[device])}. Use a q4 or q4f16 export, or a smaller model.`,
  );
}
