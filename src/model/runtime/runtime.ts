// Starts ONNX Runtime, and decides where the model and the objective run.
import type * as OrtModule from 'onnxruntime-web';
import type { Backend } from '../../backend/backend.ts';
import { cpuBackend } from '../../backend/cpu.ts';
import { openWebGpuBackend, probeAdapter, type WebGpuBackend } from '../../backend/webgpu.ts';
import { InputError } from '../../common/errors.ts';
import type { Graph } from '../../onnx/format/graph.ts';
import { type DeviceReport, placeAutomatically, type Placement } from './placement.ts';
import { runtimeDevice } from './runtime-device.ts';

type Ort = typeof OrtModule;

/** onnxruntime-node, which only Node can load. */
export interface NativeRuntime {
  ort: Ort;
  threads: number;
  /** All that the process may have. */
  memoryBytes: number;
}

export interface Runtime {
  ort: Ort;
  /** Holds the model's tensors, and runs the sampler and the optimiser on them. */
  backend: Backend;
  /** Set when the model runs on WebGPU; it is `backend`. */
  gpu?: WebGpuBackend;
  objectiveBackend: Backend;
  devices: DeviceReport;
}

export interface RuntimeOptions {
  placement: Placement;
  /** In Node, runs the objective beside a model that is on a CPU. */
  nodeGpu?: GPU;
  /** Runs the model in place of wasm. */
  native?: NativeRuntime;
  /** The size of the first model's weights. The runtime fixes its threads when it starts. */
  modelBytes?: number;
  /** As the bundled model is: a GPU takes longer to be handed its work than wasm takes to do it. */
  isTiny?: boolean;
}

const WEBGPU_WASM = 'ort-wasm-simd-threaded.asyncify.wasm';
const MOST_THREADS = 8;
/** Below this, threads spend longer waiting for one another than they save. */
const SMALLEST_THREADED_MODEL = 16 * 2 ** 20;

/** The build is made for browsers, and would fetch its wasm. */
async function importWebGpuBuild(): Promise<Ort> {
  const ort = await import('onnxruntime-web/webgpu');
  const { createRequire } = await import('node:module');
  const { readFile } = await import('node:fs/promises');
  const path = createRequire(import.meta.url).resolve(`onnxruntime-web/${WEBGPU_WASM}`);
  ort.env.wasm.wasmBinary ??= await readFile(path);
  return ort;
}

async function importOrt(provider: 'wasm' | 'webgpu', modelBytes: number): Promise<Ort> {
  let ort: Ort;
  let cores: number;
  if (import.meta.env.SSR) {
    ort = await (provider === 'webgpu' ? importWebGpuBuild() : import('onnxruntime-web'));
    cores = (await import('node:os')).availableParallelism();
  } else {
    // The build without WebGPU is half the size, and its kernels are not slowed by Asyncify.
    ort = await (provider === 'webgpu'
      ? import('onnxruntime-web/webgpu')
      : import('onnxruntime-web/wasm'));
    cores = crossOriginIsolated ? navigator.hardwareConcurrency : 1;
  }
  ort.env.wasm.numThreads ??=
    modelBytes < SMALLEST_THREADED_MODEL ? 1 : Math.min(cores, MOST_THREADS);
  ort.env.logLevel = 'error';
  return ort;
}

function modelOnWasm(ort: Ort, objectiveBackend: Backend, reason: string): Runtime {
  const devices: DeviceReport = {
    model: 'wasm',
    objective: objectiveBackend.name,
    adapter: objectiveBackend.name === 'webgpu' ? objectiveBackend.description : null,
    threads: ort.env.wasm.numThreads ?? 1,
    reason,
  };
  return { ort, backend: cpuBackend, objectiveBackend, devices };
}

function modelOnNative({ ort, threads }: NativeRuntime, objectiveBackend: Backend): Runtime {
  const runtime = modelOnWasm(ort, objectiveBackend, 'The model is on onnxruntime-node.');
  return { ...runtime, devices: { ...runtime.devices, model: 'native', threads } };
}

/** Everything on the CPU: what a device's results are checked against. */
export async function onCpu(runtime: Runtime, { nodes }: Graph): Promise<Runtime> {
  const { ort, gpu } = runtime;
  if (!gpu) return runtime;
  // The WebGPU build has no CPU kernel for it. The other build is otherwise spared, with its heap.
  const needsOtherBuild = nodes.some(({ op }) => op === 'GatherBlockQuantized');
  const reference = needsOtherBuild ? await importOrt('wasm', 0) : ort;
  return modelOnWasm(reference, cpuBackend, 'It is the reference.');
}

async function allOnWebGpu(ort: Ort, reason: string): Promise<Runtime> {
  const gpu = await openWebGpuBackend({ device: await runtimeDevice(ort) });
  const devices: DeviceReport = {
    model: 'webgpu',
    objective: 'webgpu',
    adapter: gpu.description,
    threads: ort.env.wasm.numThreads ?? 1,
    reason,
  };
  return { ort, backend: gpu, gpu, objectiveBackend: gpu, devices };
}

async function start(options: RuntimeOptions): Promise<Runtime> {
  const { placement, nodeGpu, native, modelBytes = 0 } = options;
  if (native) {
    return modelOnNative(native, nodeGpu ? await openWebGpuBackend({ gpu: nodeGpu }) : cpuBackend);
  }
  const onWasm = async (objective: Backend, reason: string): Promise<Runtime> =>
    modelOnWasm(await importOrt('wasm', modelBytes), objective, reason);
  const onWebGpu = async (reason: string): Promise<Runtime> =>
    allOnWebGpu(await importOrt('webgpu', 0), reason);

  if (placement === 'cpu') return onWasm(cpuBackend, 'The CPU was chosen.');
  if (nodeGpu) {
    const backend = await openWebGpuBackend({ gpu: nodeGpu });
    return onWasm(backend, 'The model is on wasm. The runtime webgpu would move it to the GPU.');
  }
  const adapter = import.meta.env.SSR && placement === 'auto' ? null : await probeAdapter();
  if (placement === 'webgpu') {
    if (adapter) return onWebGpu('WebGPU was chosen for everything.');
    throw new InputError(
      'WebGPU was chosen, but there is no WebGPU adapter here. Set the back end to auto or cpu.',
    );
  }
  const { model, reason } = placeAutomatically(adapter, options.isTiny);
  if (model === 'webgpu') return onWebGpu(reason);
  return onWasm(adapter ? await openWebGpuBackend() : cpuBackend, reason);
}

const started = new Map<string, Promise<Runtime>>();

/** Started once for each placement and runtime. */
export function startRuntime(options: RuntimeOptions): Promise<Runtime> {
  const { placement, native, nodeGpu, isTiny } = options;
  const key = [placement, ...[native, nodeGpu, placement === 'auto' && isTiny].map(Boolean)].join();
  let runtime = started.get(key);
  if (!runtime) {
    runtime = start(options);
    started.set(key, runtime);
    runtime.catch(() => started.delete(key));
  }
  return runtime;
}
