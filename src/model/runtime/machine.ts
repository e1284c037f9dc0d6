// Where a model will run, and how much memory it may use there. Apart from the runtime, so that the
// page can ask before a download.
import { requestAdapter, summariseAdapter } from '../../gpu/adapter.ts';
import { type DeviceReport, placeAutomatically } from './placement.ts';
import type { RuntimeOptions } from './runtime.ts';

const GIBIBYTE = 2 ** 30;

/** A model's part in a run with a separate teacher, and the memory that the other model takes. */
export interface Pairing {
  role: 'student' | 'teacher';
  otherBytes: number;
}

export interface MemoryLimit {
  runsOn: DeviceReport['model'];
  /** The machine's. Browsers round it down, and most do not tell. */
  memoryBytes?: number;
  /** What the adapter tells, if the model runs on it. */
  gpu?: { vendor: string; maxBufferSize: number };
  pair?: Pairing;
}

export const isTeacher = ({ pair }: Pick<MemoryLimit, 'pair'>): boolean => pair?.role === 'teacher';

async function machineMemory(): Promise<number | undefined> {
  if (import.meta.env.SSR) return (await import('node:os')).totalmem();
  const { deviceMemory } = navigator as { deviceMemory?: number };
  return deviceMemory && deviceMemory * GIBIBYTE;
}

/** As `startRuntime` will decide. */
export async function machineFor({
  placement,
  nodeGpu,
  native,
  isTiny,
}: RuntimeOptions): Promise<MemoryLimit> {
  if (native) return { runsOn: 'native', memoryBytes: native.memoryBytes };
  const memoryBytes = await machineMemory();
  const mayUseGpu =
    placement === 'webgpu' ? !nodeGpu : placement === 'auto' && !import.meta.env.SSR;
  const adapter = mayUseGpu ? await requestAdapter() : null;
  const summary = adapter && summariseAdapter(adapter.info, adapter.features);
  const runsOn = placement === 'auto' ? placeAutomatically(summary, isTiny).model : 'webgpu';
  if (!mayUseGpu || runsOn === 'wasm') return { runsOn: 'wasm', memoryBytes };
  const gpu = adapter && {
    vendor: adapter.info.vendor,
    maxBufferSize: adapter.limits.maxBufferSize,
  };
  return { runsOn: 'webgpu', memoryBytes, ...(gpu && { gpu }) };
}

/** Most of their GPUs have no memory of their own. */
const SHARING_MEMORY = /apple|intel|qualcomm|arm|img|samsung/i;
/** A laptop's smallest graphics card. */
const USUAL_GPU_BYTES = 4 * GIBIBYTE;

/** No API tells a GPU's memory, so this is a cautious guess. */
function gpuBytes({ memoryBytes, gpu }: MemoryLimit): number {
  const half = memoryBytes === undefined ? USUAL_GPU_BYTES : memoryBytes / 2;
  const own = SHARING_MEMORY.test(gpu?.vendor ?? '') ? half : Math.min(half, USUAL_GPU_BYTES);
  // A phone's largest buffer is 256 MiB, and a laptop's is 1 GiB or more.
  return Math.min(own, 8 * (gpu?.maxBufferSize ?? Infinity));
}

/** A tab shares the machine with more than a process does, and a GPU also draws the screen. */
const SPARE_SHARE = { native: 0.4, wasm: 0.25, webgpu: 2 / 3 };
/** Half of what a wasm heap can hold. */
const MOST_SPARE_ON_WASM = 2 * GIBIBYTE;

/** What a model may take by choice. A browser that does not tell its memory may be a phone's. */
export function spareBytes(limit: MemoryLimit): number {
  const { runsOn, memoryBytes = 0 } = limit;
  const spare = SPARE_SHARE[runsOn] * (runsOn === 'webgpu' ? gpuBytes(limit) : memoryBytes);
  return runsOn === 'wasm' ? Math.min(spare, MOST_SPARE_ON_WASM) : spare;
}
