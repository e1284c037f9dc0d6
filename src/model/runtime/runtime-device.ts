// ONNX Runtime's GPU device. It cannot use one of ours, so we borrow the one that it makes.
import type * as Ort from 'onnxruntime-web';
import { zeroVariablesOn } from '../../gpu/zeroed-variables.ts';
import { GraphBuilder } from '../../onnx/format/builder.ts';
import type { Graph } from '../../onnx/format/graph.ts';
import { DataType } from '../../onnx/format/tensor.ts';
import { writeGraph } from '../../onnx/format/write.ts';

/** With smaller subgroups, the runtime's attention is silently wrong from 32 tokens on. */
const SMALLEST_SUBGROUP = 8;

/**
 * The runtime has kernels without subgroups, but no setting that chooses them. So the feature is
 * taken out of its request for a device. Returns what undoes this.
 */
function withholdSmallSubgroups(): () => void {
  const { prototype } = GPUAdapter;
  // eslint-disable-next-line @typescript-eslint/unbound-method -- it is called with its adapter
  const { requestDevice } = prototype;
  prototype.requestDevice = function (this: GPUAdapter, descriptor = {}) {
    const areSafe = (this.info.subgroupMinSize ?? 0) >= SMALLEST_SUBGROUP;
    const requiredFeatures = [...(descriptor.requiredFeatures ?? [])].filter(
      (feature) => areSafe || !feature.includes('subgroup'),
    );
    return requestDevice.call(this, { ...descriptor, requiredFeatures });
  };
  return () => (prototype.requestDevice = requestDevice);
}

export function smallestGraph(): Graph {
  const builder = new GraphBuilder('first');
  builder.output('y', builder.op('Neg', [builder.input('x', DataType.FLOAT)]));
  return builder.graph;
}

/** The runtime makes it with its first session, which is never released: it outlives every model. */
export async function runtimeDevice(ort: typeof Ort): Promise<GPUDevice> {
  const restore = withholdSmallSubgroups();
  try {
    await ort.InferenceSession.create(writeGraph(smallestGraph()).model, {
      executionProviders: ['webgpu'],
    });
    const device = await ort.env.webgpu.device;
    zeroVariablesOn(device);
    return device;
  } finally {
    restore();
  }
}
