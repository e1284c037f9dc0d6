// One graph loaded into ONNX Runtime, reading and writing a back end's vectors in place.
import type { InferenceSession, Tensor } from 'onnxruntime-web';
import type { Floats } from '../../backend/backend.ts';
import { explained, InputError, messageOf } from '../../common/errors.ts';
import type { Graph } from '../../onnx/format/graph.ts';
import { bytesOf, DataType } from '../../onnx/format/tensor.ts';
import { writeGraph, type WrittenGraph } from '../../onnx/format/write.ts';
import { widened } from '../../onnx/passes/float32.ts';
import type { Runtime } from './runtime.ts';

export interface FloatValue {
  data: Floats;
  dims: readonly number[];
}

/** On WebGPU a vector may hold another type, in as many words as that takes. */
export interface DeviceValue extends FloatValue {
  type?: 'float32' | 'int32' | 'int64' | 'uint8' | 'uint4' | 'int4';
}

/** Small values, such as token ids, stay on the host. */
export type Value =
  | DeviceValue
  | { data: Int32Array | BigInt64Array | Float32Array | Uint16Array; dims: readonly number[] };
export type Feeds = Record<string, Value>;

/** From the first of `feeds` that has it. */
export function valueIn(feeds: Feeds[], name: string): Value {
  for (const source of feeds) if (name in source) return source[name];
  throw new Error(`Nothing was fed to ${name}.`);
}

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
  optimises?: boolean;
  /** Inputs that are the same in every run. */
  weights?: Record<string, DeviceValue>;
  /** See recorded-session.ts. */
  records?: boolean;
}

/** Not the option `enableGraphCapture`, whose JavaScript fails on outputs that are written in place. */
const RECORDING = { 'ep.webgpuexecutionprovider.enableGraphCapture': '1' };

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

export type Runnable = Pick<Session, 'inputs' | 'outputs' | 'run'>;

export class Session {
  /** Without the weights. */
  readonly inputs: readonly string[];
  private readonly weights: Record<string, Tensor> = {};

  private constructor(
    private readonly runtime: Runtime,
    private readonly session: InferenceSession,
    private readonly label: string,
    weights: Record<string, DeviceValue>,
  ) {
    this.inputs = session.inputNames.filter((name) => !weights[name]);
    for (const [name, value] of Object.entries(weights)) this.weights[name] = this.toTensor(value);
  }

  /** `label` names the graph in errors, such as "the backward pass". */
  static async open(
    runtime: Runtime,
    graph: Graph | WrittenGraph,
    label: string,
    { packsWeights = true, optimises = true, weights = {}, records }: SessionOptions = {},
  ): Promise<Session> {
    const { model, externalData } = 'model' in graph ? graph : writeGraph(graph);
    const session = await inTurn(runtime, `load ${label}`, () =>
      runtime.ort.InferenceSession.create(model, {
        externalData,
        ...providerOptions(runtime, packsWeights),
        ...(records && { extra: RECORDING }),
        graphOptimizationLevel: optimises ? 'all' : 'disabled',
        ...QUIET,
      }),
    );
    return new Session(runtime, session, label, weights);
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
    const tensors = { ...this.weights };
    const sources = [feeds].flat();
    for (const name of this.inputs) tensors[name] = this.toTensor(valueIn(sources, name));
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

  private toTensor(value: Value): Tensor {
    const { data, dims } = value;
    const { Tensor } = this.runtime.ort;
    const storage = 'storage' in data ? data.storage : data;
    if (storage instanceof Uint16Array) return new Tensor('float16', storage, dims);
    if (ArrayBuffer.isView(storage)) return new Tensor(storage, dims);
    // The runtime takes the 4-bit types too, though its declarations leave them out.
    const dataType = ((value as DeviceValue).type ?? 'float32') as 'float32';
    return Tensor.fromGpuBuffer(storage, { dataType, dims });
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
