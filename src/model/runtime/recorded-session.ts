// A graph whose dispatches ONNX Runtime records in the first run, and only submits again in later
// ones. That spares the host most of a decoded token's work, but every shape and buffer must stay.
import type { WebGpuBackend } from '../../backend/webgpu.ts';
import { bytesOf, DataType, elementCount } from '../../onnx/format/tensor.ts';
import type { Runtime } from './runtime.ts';
import {
  type DeviceValue,
  type Feeds,
  type FloatValue,
  releaseValues,
  type Runnable,
  Session,
  type Value,
  valueIn,
} from './session.ts';
import type { WeightlessGraph } from './shared-weights.ts';

export class RecordedSession implements Runnable {
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  private session?: Session;
  /** Where the recording reads what changes from run to run. */
  private readonly slots: Record<string, DeviceValue> = {};
  private readonly results: Record<string, FloatValue> = {};
  private readonly bound: Feeds = {};

  /**
   * Of the inputs on the device, only those in `changing` may differ between runs. `dims` are those of
   * each output that is not written in place.
   */
  constructor(
    private readonly runtime: Runtime & { gpu: WebGpuBackend },
    private readonly source: WeightlessGraph,
    private readonly changing: readonly string[],
    dims: Record<string, number[]>,
  ) {
    this.inputs = source.graph.inputs.filter((name) => !source.weights[name]);
    this.outputs = source.graph.outputs;
    for (const [name, each] of Object.entries(dims)) {
      this.results[name] = { data: runtime.gpu.zeros(elementCount(each)), dims: each };
    }
  }

  async run(
    given: Feeds | Feeds[],
    outputs = this.outputs,
    into: Record<string, FloatValue> = {},
  ): Promise<Record<string, FloatValue>> {
    const { gpu } = this.runtime;
    const feeds = [given].flat();
    const session = (this.session ??= await this.open(feeds));
    for (const [name, slot] of Object.entries(this.slots)) {
      const { data } = valueIn(feeds, name);
      if ('storage' in data) gpu.scatter(slot.data, data, [{ offset: 0, length: data.length }]);
      else gpu.write(slot.data, bytesOf(data));
    }
    await session.run(this.bound, [], { ...into, ...this.results });
    const copyOf = ({ data, dims }: FloatValue): FloatValue => ({
      data: gpu.gather(data, [{ offset: 0, length: data.length }]),
      dims,
    });
    return Object.fromEntries(outputs.map((name) => [name, copyOf(this.results[name])]));
  }

  async release(): Promise<void> {
    await this.session?.release();
    releaseValues({ ...this.slots, ...this.results });
  }

  /** Undefined for a value that is fed as it is. */
  private slotFor(name: string, { data, dims, ...others }: Value): DeviceValue | undefined {
    const { gpu } = this.runtime;
    if ('storage' in data) {
      return this.changing.includes(name)
        ? { ...others, data: gpu.zeros(data.length), dims }
        : undefined;
    }
    const type =
      data instanceof BigInt64Array ? 'int64' : data instanceof Int32Array ? 'int32' : 'float32';
    return { data: gpu.zeros(data.byteLength / 4), dims, type };
  }

  private open(feeds: Feeds[]): Promise<Session> {
    const { graph, weights } = this.source;
    // With every shape known, the runtime works out on load what it would compute on the CPU.
    const types = new Map(graph.types);
    const read = new Set(graph.nodes.flatMap(({ op, inputs }) => (op === 'Shape' ? [] : inputs)));
    for (const name of this.inputs) {
      const value = valueIn(feeds, name);
      types.set(name, { type: DataType.FLOAT, ...types.get(name), dims: [...value.dims] });
      // An input that nothing reads would be copied back to the host in every run.
      const slot = read.has(name) ? this.slotFor(name, value) : undefined;
      if (slot) this.slots[name] = slot;
      this.bound[name] = slot ?? value;
    }
    return Session.open(this.runtime, { ...graph, types }, 'the model', { weights, records: true });
  }
}
