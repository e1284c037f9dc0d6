// ONNX Runtime's sessions share no constants, and a model is dozens of sessions. So on WebGPU its
// weights are inputs of the graphs, and each is one buffer of ours. That goes for the small ones too: the
// runtime never frees the constants of a session that is released, and each recording is a session.
import type { Floats } from '../../backend/backend.ts';
import type { WebGpuBackend } from '../../backend/webgpu.ts';
import { type Releasable, releaseAll } from '../../common/scope.ts';
import type { Graph } from '../../onnx/format/graph.ts';
import { DataType, elementCount } from '../../onnx/format/tensor.ts';
import type { DeviceValue } from './session.ts';

const TYPES: Partial<Record<DataType, DeviceValue['type']>> = {
  [DataType.FLOAT]: 'float32',
  [DataType.UINT8]: 'uint8',
  [DataType.UINT4]: 'uint4',
  [DataType.INT4]: 'int4',
};

/** A graph without its weights, and what to feed it in their place. */
export interface WeightlessGraph {
  graph: Graph;
  weights: Record<string, DeviceValue>;
}

export class SharedWeights implements Releasable {
  private readonly buffers: Floats[] = [];
  /** Graphs give one weight several names, shapes and types, so it is known by where its bytes are. */
  private readonly uploaded = new WeakMap<ArrayBufferLike, Map<string, Floats>>();

  constructor(private readonly gpu: WebGpuBackend) {}

  async takeFrom(graph: Graph): Promise<WeightlessGraph> {
    const [constants, types] = [new Map(graph.constants), new Map(graph.types)];
    const weights: WeightlessGraph['weights'] = {};
    for (const [name, tensor] of graph.constants) {
      const { dims, bytes } = tensor;
      const type = TYPES[tensor.type];
      // Scalars and shapes stay, since the runtime fuses and folds by them.
      if (type && elementCount(dims) > 1) {
        weights[name] = { data: await this.bufferOf(bytes), dims, type };
        constants.delete(name);
        types.set(name, { type: tensor.type, dims });
      } else {
        // The result may outlive the model's file.
        constants.set(name, { ...tensor, bytes: new Uint8Array(bytes) });
      }
    }
    await this.gpu.finished();
    const inputs = [...graph.inputs, ...Object.keys(weights)];
    return { graph: { ...graph, constants, types, inputs }, weights };
  }

  release(): void {
    releaseAll(this.buffers.splice(0));
  }

  private async bufferOf(bytes: Uint8Array): Promise<Floats> {
    const inFile = this.uploaded.get(bytes.buffer) ?? new Map<string, Floats>();
    this.uploaded.set(bytes.buffer, inFile);
    const place = `${bytes.byteOffset} ${bytes.length}`;
    const known = inFile.get(place);
    if (known) return known;
    const buffer = this.gpu.zeros(Math.ceil(bytes.length / 4));
    this.buffers.push(buffer);
    inFile.set(place, buffer);
    await this.gpu.writeInPieces(buffer, bytes);
    return buffer;
  }
}
