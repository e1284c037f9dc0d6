// How much memory training a model takes, and whether there is that much.
import { InputError } from '../../common/errors.ts';
import { maximum, sum } from '../../common/lists.ts';
import type { Graph } from '../../onnx/format/graph.ts';
import { elementCount } from '../../onnx/format/tensor.ts';
import { isHalf } from '../../onnx/passes/float32.ts';
import { isTeacher, type MemoryLimit, spareBytes } from '../runtime/machine.ts';

const GIBIBYTE = 2 ** 30;
/** On a CPU the forward pass holds a layer's weights, and the backward pass holds them twice. */
const LAYER_COPIES = { wasm: 3, native: 3, webgpu: 1 };
/** Activations, caches, logits and the optimiser, as the budgets bound them. */
const MOST_WORKING_BYTES = 0.75 * GIBIBYTE;
const LEAST_WORKING_BYTES = 0.125 * GIBIBYTE;
/** A teacher's passes take turns with the student's, so little comes on top of those. */
const TEACHER_WORKING_BYTES = 0.25 * GIBIBYTE;
/** A wasm heap ends at 4 GiB. A GPU's memory is only guessed, so the guess refuses nothing. */
const LIMITS = { wasm: 4 * GIBIBYTE, webgpu: 8 * GIBIBYTE };
/** The rest of a machine's memory is left for the model's files as it loads, and for other programs. */
const NATIVE_SHARE = 0.6;

/** Both sizes are of the weights as they are loaded: float16 widened, and quantised ones as they are. */
function trainingBytes(allBytes: number, vocabularyBytes: number, limit: MemoryLimit): number {
  const [copies, mostWorkingBytes] = isTeacher(limit)
    ? [1, TEACHER_WORKING_BYTES]
    : [LAYER_COPIES[limit.runsOn], MOST_WORKING_BYTES];
  const weights = vocabularyBytes + copies * (allBytes - vocabularyBytes);
  return weights + Math.min(LEAST_WORKING_BYTES + weights, mostWorkingBytes);
}

/** From the bytes of the embedding with the head, and of the layers. */
export function memoryOfWeights(
  vocabularyBytes: number,
  layerBytes: number,
  limit: MemoryLimit,
): number {
  return trainingBytes(vocabularyBytes + layerBytes, vocabularyBytes, limit);
}

/** The bytes that the model's device needs for training. */
export function memoryOfGraph({ constants }: Graph, limit: MemoryLimit): number {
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
    limit,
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
export function memoryOfFiles(
  { fileBytes, precision, embeddingValues }: ExportSize,
  limit: MemoryLimit,
): number {
  const widening = precision.endsWith('16') ? 2 : 1;
  // A file too small for a float embedding has a quantised one.
  const isFloat = (4 * embeddingValues) / widening < fileBytes;
  const embeddingBytes = isFloat ? 4 * embeddingValues : Math.min(fileBytes, embeddingValues / 2);
  const layerBytes = fileBytes - embeddingBytes / (isFloat ? widening : 1);
  return trainingBytes(
    embeddingBytes + layerBytes * (precision === 'float16' ? 2 : 1),
    embeddingBytes,
    limit,
  );
}

export function gibibytes(bytes: number): string {
  return `${(bytes / GIBIBYTE).toFixed(bytes < GIBIBYTE ? 2 : 1)} GiB`;
}

function limitOf({ runsOn, memoryBytes = Infinity }: MemoryLimit): number {
  return runsOn === 'native' ? NATIVE_SHARE * memoryBytes : LIMITS[runsOn];
}

const otherBytesOf = ({ pair }: MemoryLimit): number => pair?.otherBytes ?? 0;

/** What the other model of a pair leaves of the limit. */
const roomIn = (limit: MemoryLimit): number => limitOf(limit) - otherBytesOf(limit);

export const fits = (bytes: number, limit: MemoryLimit): boolean => bytes <= roomIn(limit);

/** What a model may take by choice, beside the other of its pair. */
export function spareRoom(limit: MemoryLimit): number {
  const spare = spareBytes(limit);
  return limit.runsOn === 'webgpu' ? spare - otherBytesOf(limit) : Math.min(spare, roomIn(limit));
}

export const pairMemory = (studentBytes: number, teacherBytes: number): string =>
  `The two models take about ${gibibytes(studentBytes + teacherBytes)} of memory: ${gibibytes(studentBytes)} to train the student, and ${gibibytes(teacherBytes)} for the teacher`;

/** Throws an InputError when `bytes` cannot fit where the model would run. */
export function checkFits(name: string, bytes: number, limit: MemoryLimit): void {
  if (fits(bytes, limit)) return;
  const place = { wasm: 'WebAssembly', webgpu: 'WebGPU', native: 'this machine' }[limit.runsOn];
  const most = `limit on ${place} is ${gibibytes(limitOf(limit))}`;
  const other = otherBytesOf(limit);
  throw new InputError(
    limit.pair
      ? `${isTeacher(limit) ? pairMemory(other, bytes) : pairMemory(bytes, other)}. The ${most}. Use 4-bit weights (q4 or q4f16 exports, or quantise and teacher-quantise q4), or a smaller model.`
      : `Training ${name} takes about ${gibibytes(bytes)}, and the ${most}. Use 4-bit weights (a q4 or q4f16 export, or quantise q4), or a smaller model.`,
  );
}

/** The setting that gives this model's precision. */
export const quantiseSetting = (limit: MemoryLimit): string =>
  isTeacher(limit) ? 'teacher-quantise' : 'quantise';
