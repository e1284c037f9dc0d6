// Turns this tab's WebGPU devices into stand-ins that record what they are asked for, and compute
// nothing. ONNX Runtime uses them as it would real ones, so its share is counted too.

export type Counts = Record<string, number>;

export const FEWEST_WORKGROUPS = 'fewest workgroups of a quantised product';

export const buffers = { bytes: 0, peakBytes: 0 };
const totals: Counts = {};
/** Of each dispatch of a shader that reads quantised weights. */
let workgroups: number[] = [];

function count(name: string, amount = 1): void {
  totals[name] = (totals[name] ?? 0) + amount;
}

const nothing = (): void => undefined;

let lastWord = 0;

/** A short result is taken for tokens. These part the rollouts, and are spread over the vocabulary. */
function results(bytes: number): ArrayBuffer {
  if (bytes > 512) return new ArrayBuffer(bytes);
  return new Uint32Array(bytes / 4).map(() => (lastWord = (lastWord + 30_011) % 150_000)).buffer;
}

function createBuffer({ size, usage, mappedAtCreation }: GPUBufferDescriptor): object {
  buffers.peakBytes = Math.max(buffers.peakBytes, (buffers.bytes += size));
  let held = size;
  return {
    size,
    usage,
    mapState: mappedAtCreation ? 'mapped' : 'unmapped',
    mapAsync(): Promise<void> {
      count('readbacks');
      count('bytes read back', size);
      return Promise.resolve();
    },
    getMappedRange: (offset = 0, length = size - offset) =>
      mappedAtCreation ? new ArrayBuffer(length) : results(length),
    unmap(this: { mapState: string }): void {
      this.mapState = 'unmapped';
    },
    destroy(): void {
      buffers.bytes -= held;
      held = 0;
    },
  };
}

interface Shader {
  code: string;
}

function createCommandEncoder(): object {
  let shader: Shader;
  const pass = {
    setPipeline: (pipeline: Shader) => (shader = pipeline),
    setBindGroup: nothing,
    dispatchWorkgroups(x: number, y = 1, z = 1): void {
      count('dispatches');
      if (shader.code.includes('scales')) workgroups.push(x * y * z);
    },
    dispatchWorkgroupsIndirect: () => count('dispatches'),
    end: nothing,
  };
  return {
    beginComputePass: () => pass,
    copyBufferToBuffer: (...args: number[]) => count('bytes copied on the device', args[4]),
    clearBuffer: nothing,
    finish: () => ({}),
  };
}

const createComputePipeline = ({ compute }: { compute: { module: Shader } }): object => ({
  code: compute.module.code,
  getBindGroupLayout: () => ({}),
});

export function standIn(): void {
  Object.assign(GPUDevice.prototype, {
    createBuffer,
    createCommandEncoder,
    createComputePipeline,
    createComputePipelineAsync: (descriptor: never) =>
      Promise.resolve(createComputePipeline(descriptor)),
    createShaderModule: ({ code }: Shader) => ({
      code,
      getCompilationInfo: () => Promise.resolve({ messages: [] }),
    }),
    createBindGroup: () => (count('bind groups'), {}),
    createBindGroupLayout: () => ({}),
    createPipelineLayout: () => ({}),
  });
  Object.assign(GPUQueue.prototype, { submit: () => count('submissions'), writeBuffer: nothing });
}

/** Starts counting. The result gives the counts since then. */
export function counter(): () => Counts {
  const before = { ...totals };
  workgroups = [];
  return () => ({
    ...Object.fromEntries(
      Object.entries(totals).map(([name, total]) => [name, total - (before[name] ?? 0)]),
    ),
    [FEWEST_WORKGROUPS]: workgroups.reduce((a, b) => Math.min(a, b), Infinity),
  });
}
