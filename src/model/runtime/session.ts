// One graph loaded into ONNX Runtime, reading and writing a back end's vectors in place.
import type { InferenceSession, Tensor } from 'onnxruntime-web';
import type { Floats } from '../../backend/backend.ts';
import { explained, InputError, messageOf } from '../../common/errors.ts';
import { free } from '../../common/freeable.ts';
import type { Graph } from '../../onnx/format/graph.ts';
import { bytesOf, DataType } from '../../onnx/format/tensor.ts';
import { writeGraph, type WrittenGraph } from '../../onnx/format/write.ts';
import { widened } from '../../onnx/passes/float32.ts';
import { lowerQuantised } from '../../onnx/passes/lower.ts';
import { withUnfusedSoftCaps } from '../../onnx/passes/soft-cap.ts';
import type { Runtime } from './runtime.ts';

export interface FloatValue {
  data: Floats;
  dims: readonly number[];
}

/** Small values, such as token ids, stay on the host. */
export type Value =
  | FloatValue
  | { data: Int32Array | BigInt64Array | Float32Array | Uint16Array; dims: readonly number[] };
export type Feeds = Record<string, Value>;

/** Every fault is thrown, so the runtime need not print it too. */
const QUIET = { logSeverityLevel: 4 } as const;

let lastCall: Promise<unknown> = Promise.resolve();

/** The runtime fails when calls overlap, and some of its errors are bare numbers. */
function inTurn<T>({ gpu }: Runtime, action: string, call: () => Promise<T>): Promise<T> {
  const watched = (): Promise<T> => (gpu ? gpu.watchingMemory(call) : call());
  const result = lastCall.then(watched).catch((error: unknown) => {
    const cause = messageOf(explained(error));
    throw new InputError(`ONNX Runtime could not ${action}: ${cause}`, { cause: error });
  });
  lastCall = result.catch(() => undefined);
  return result;
}

/** Only an untouched export yields float16. */
function floatsOf({ type, data }: Tensor): Float32Array {
  if (type !== 'float16') return data as Float32Array;
  const half = { type: DataType.FLOAT16, dims: [], bytes: bytesOf(data as Uint16Array) };
  return new Float32Array(widened(half).bytes.buffer);
}

export interface SessionOptions {
  packsWeights?: boolean;
  /** Whether quantised weights are dequantised once, on load. */
  keepsFloats?: boolean;
  optimises?: boolean;
}

function providerOptions(
  { devices, gpu }: Runtime,
  packsWeights: boolean,
): InferenceSession.SessionOptions {
  const session = { disable_prepacking: packsWeights ? '0' : '1' };
  if (devices.model !== 'native') {
    return {
      executionProviders: [devices.model],
      preferredOutputLocation: gpu ? 'gpu-buffer' : 'cpu',
      extra: { session },
    };
  }
  // A model is many sessions that take turns. Each has its own threads and its own arena, so none
  // may go on spinning after its call, or hold on to its peak.
  return {
    executionProviders: ['cpu'],
    intraOpNumThreads: devices.threads,
    enableCpuMemArena: false,
    enableMemPattern: false,
    extra: { session: { ...session, force_spinning_stop: '1' } },
  };
}

export class Session {
  private constructor(
    private readonly runtime: Runtime,
    private readonly session: InferenceSession,
    private readonly label: string,
  ) {}

  /** `label` names the graph in errors, such as "the backward pass". */
  static async open(
    runtime: Runtime,
    graph: Graph | WrittenGraph,
    label: string,
    { packsWeights = true, keepsFloats, optimises = true }: SessionOptions = {},
  ): Promise<Session> {
    const lowered =
      'model' in graph
        ? graph
        : lowerQuantised(
            runtime.gpu ? withUnfusedSoftCaps(graph) : graph,
            runtime.devices.model,
            keepsFloats,
          );
    const { model, externalData } = 'model' in lowered ? lowered : writeGraph(lowered);
    const session = await inTurn(runtime, `load ${label}`, () =>
      runtime.ort.InferenceSession.create(model, {
        externalData,
        ...providerOptions(runtime, packsWeights),
        graphOptimizationLevel: optimises ? 'all' : 'disabled',
        ...QUIET,
      }),
    );
    if ('constants' in graph && 'constants' in lowered && keepsFloats) {
      // The runtime has its own copy of what was dequantised for it.
      for (const [name, { bytes }] of lowered.constants)
        if (!graph.constants.has(name)) free(bytes);
    }
    return new Session(runtime, session, label);
  }

  get inputs(): readonly string[] {
    return this.session.inputNames;
  }

  get outputs(): readonly string[] {
    return this.session.outputNames;
  }

  /**
   * Feeds that the graph does not read are ignored. The caller releases what is returned. On WebGPU,
   * the outputs that `into` names are written there.
   */
  async run(
    feeds: Feeds | Feeds[],
    outputs = this.outputs,
    into: Record<string, FloatValue> = {},
  ): Promise<Record<string, FloatValue>> {
    const tensors: Record<string, Tensor> = {};
    const sources = [feeds].flat();
    for (const name of this.inputs) {
      const value = sources.find((source) => name in source)?.[name];
      if (!value) throw new Error(`Nothing was fed to ${name} of ${this.label}.`);
      tensors[name] = this.toTensor(value);
    }
    // On WebGPU, outputs that were fetched once stay bound and would be written again.
    const names = this.runtime.gpu ? this.outputs : outputs;
    const fetches = Object.fromEntries(
      names.map((name) => [name, into[name] ? this.toTensor(into[name]) : null]),
    );
    const results = await inTurn(this.runtime, `run ${this.label}`, () =>
      this.session.run(tensors, fetches, QUIET),
    );
    const values = Object.fromEntries(
      outputs.map((name) => [name, this.fromTensor(results[name])]),
    );
    for (const name of names) if (!values[name] && !into[name]) results[name].dispose();
    return values;
  }

  release(): Promise<void> {
    return inTurn(this.runtime, `release ${this.label}`, () => this.session.release());
  }

  private toTensor({ data, dims }: Value): Tensor {
    const { Tensor } = this.runtime.ort;
    const storage = 'storage' in data ? data.storage : data;
    if (storage instanceof Uint16Array) return new Tensor('float16', storage, dims);
    if (ArrayBuffer.isView(storage)) return new Tensor(storage, dims);
    return Tensor.fromGpuBuffer(storage, { dataType: 'float32', dims });
  }

  private fromTensor(tensor: Tensor): FloatValue {
    const { gpu, backend } = this.runtime;
    const data =
      gpu && tensor.location === 'gpu-buffer'
        ? gpu.adopt(tensor.gpuBuffer, tensor.size, () => tensor.dispose())
        : backend.upload(floatsOf(tensor));
    return { data, dims: tensor.dims };
  }
}

export function releaseValues(values: Record<string, FloatValue>): void {
  for (const { data } of Object.values(values)) data.release();
}
