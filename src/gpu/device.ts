// Buffers, pipelines, submission and error reporting on one device.
import { explained, messageOf } from '../common/errors.ts';
import { compileError, sourceOf, type Kernel } from './kernel.ts';

export interface Counters {
  readbacks: number;
  bytesReadBack: number;
  dispatches: number;
  /** Made or adopted, and not yet released. */
  liveBuffers: number;
}

export interface Launch {
  /** Bound from 1 on; binding 0 is the kernel's `Params`. */
  buffers: GPUBuffer[];
  /** The fields of `Params` in order: first its u32s, then its f32s. */
  integers: number[];
  reals?: number[];
  groups: number;
  /** THREADS, and the kernel's `override` declarations. Each combination is compiled once. */
  constants?: Record<string, number>;
}

/** The size of a workgroup, unless a launch sets the constant THREADS. */
export const DEFAULT_THREADS = 64;

const ERROR_FILTERS: GPUErrorFilter[] = ['validation', 'internal', 'out-of-memory'];

const describeError =
  (filter: GPUErrorFilter) =>
  (error: GPUError | null): string | undefined =>
    error ? `WebGPU ${filter} error: ${error.message.trim()}` : undefined;

/** Firefox looks for finished work every 100 ms, and at each submission (Bugzilla 1870699). */
async function mapForReading(buffer: GPUBuffer, queue: GPUQueue): Promise<void> {
  const isFirefox = typeof navigator !== 'undefined' && navigator.userAgent.includes('Firefox');
  const nudges = isFirefox ? setInterval(() => queue.submit([]), 1) : undefined;
  await buffer.mapAsync(GPUMapMode.READ).finally(() => clearInterval(nudges));
}

function paddedBytes(words: number): number {
  return Math.max(16, Math.ceil(words / 4) * 16);
}

/** The commands of one submission. Its scratch buffers are freed once it is submitted. */
export class Batch {
  readonly temporaries: GPUBuffer[] = [];

  constructor(
    private readonly gpu: Device,
    readonly encoder: GPUCommandEncoder,
  ) {}

  /** Zeros, or `contents`, in 4-byte words. */
  scratch(contents: number | Float32Array | Uint32Array, usage?: number): GPUBuffer {
    const buffer = this.gpu.allocate(contents, usage);
    this.temporaries.push(buffer);
    return buffer;
  }

  dispatch(kernel: Kernel, { buffers, integers, reals = [], groups, constants }: Launch): void {
    if (groups === 0) return;
    const words = new Uint32Array(integers.length + reals.length);
    words.set(integers);
    new Float32Array(words.buffer).set(reals, integers.length);
    const params = this.scratch(words, GPUBufferUsage.UNIFORM);

    const { device, counters } = this.gpu;
    const pipeline = this.gpu.pipeline(kernel, constants);
    const entries = [params, ...buffers].map((buffer, binding) => ({
      binding,
      resource: { buffer },
    }));
    const layers = Math.ceil(groups / device.limits.maxComputeWorkgroupsPerDimension);
    const pass = this.encoder.beginComputePass({ label: kernel.name });
    pass.setPipeline(pipeline);
    pass.setBindGroup(
      0,
      device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }),
    );
    pass.dispatchWorkgroups(Math.ceil(groups / layers), layers);
    pass.end();
    counters.dispatches++;
  }
}

/**
 * WebGPU reports errors late, and leaves zeros where failed work would have written. So every
 * failure is kept until the next readback, which rejects with it.
 */
export class Device {
  readonly counters: Counters = { readbacks: 0, bytesReadBack: 0, dispatches: 0, liveBuffers: 0 };
  private readonly pipelines = new Map<string, GPUComputePipeline>();
  private unreported: Promise<string | undefined> = Promise.resolve(undefined);
  private lost: string | undefined;

  constructor(readonly device: GPUDevice) {
    void device.lost.then(({ message, reason }) => {
      this.lost = `The WebGPU device was lost (${message || reason}). Try again, or use the CPU.`;
    });
  }

  get largestBufferBytes(): number {
    const { maxBufferSize, maxStorageBufferBindingSize } = this.device.limits;
    return Math.min(maxBufferSize, maxStorageBufferBindingSize);
  }

  /** Only within `submit` or `read`, which catch its errors. */
  allocate(contents: number | Float32Array | Uint32Array, usage?: number): GPUBuffer {
    const size = paddedBytes(typeof contents === 'number' ? contents : contents.length);
    const limit = this.largestBufferBytes;
    if (size > limit) {
      throw new RangeError(`A buffer of ${size} bytes is over this GPU's limit of ${limit} bytes.`);
    }
    const buffer = this.device.createBuffer({
      size,
      usage: (usage ?? GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC) | GPUBufferUsage.COPY_DST,
    });
    if (typeof contents !== 'number' && contents.length > 0) {
      this.device.queue.writeBuffer(
        buffer,
        0,
        contents.buffer,
        contents.byteOffset,
        contents.byteLength,
      );
    }
    this.counters.liveBuffers++;
    return buffer;
  }

  /** Work that is already submitted may still use the buffer. */
  free(buffer: GPUBuffer): void {
    buffer.destroy();
    this.counters.liveBuffers--;
  }

  pipeline(kernel: Kernel, constants: Record<string, number> = {}): GPUComputePipeline {
    const key = kernel.name + JSON.stringify(constants);
    let pipeline = this.pipelines.get(key);
    if (!pipeline) {
      const label = kernel.name;
      const { THREADS = DEFAULT_THREADS, ...overrides } = constants;
      const module = this.device.createShaderModule({ label, code: sourceOf(kernel, THREADS) });
      const failure = compileError(kernel, module);
      this.watch(failure);
      // Compiled anew at its next use, a broken kernel reports its cause again.
      void failure.then((message) => message && this.pipelines.delete(key), messageOf);
      pipeline = this.device.createComputePipeline({
        label,
        layout: 'auto',
        compute: { module, constants: overrides },
      });
      this.pipelines.set(key, pipeline);
    }
    return pipeline;
  }

  /** Runs `calls` on the device, and keeps any error that they cause. */
  guarded<T>(calls: () => T): T {
    for (const filter of ERROR_FILTERS) this.device.pushErrorScope(filter);
    try {
      return calls();
    } finally {
      // Out of memory comes first, because it also causes validation errors.
      for (const filter of ERROR_FILTERS.toReversed()) {
        this.watch(this.device.popErrorScope().then(describeError(filter)));
      }
    }
  }

  /**
   * For ONNX Runtime's calls. It does not look whether a buffer could be allocated, and later says
   * only "[Invalid Buffer] is invalid due to a previous error".
   */
  async watchingMemory<T>(call: () => Promise<T>): Promise<T> {
    this.device.pushErrorScope('out-of-memory');
    const [outcome] = await Promise.allSettled([call()]);
    const failure = this.device.popErrorScope().then(describeError('out-of-memory'));
    if (outcome.status === 'rejected') {
      const cause = await failure.catch(() => undefined);
      throw cause ? new Error(cause) : outcome.reason;
    }
    this.watch(failure);
    return outcome.value;
  }

  submit<T>(record: (batch: Batch) => T): T {
    return this.guarded(() => {
      const batch = new Batch(this, this.device.createCommandEncoder());
      try {
        const result = record(batch);
        this.device.queue.submit([batch.encoder.finish()]);
        return result;
      } finally {
        for (const buffer of batch.temporaries) this.free(buffer);
      }
    });
  }

  /** Submits at once, and reads back the first `words` of the buffer that `record` returns. */
  async read(words: number, record: (batch: Batch) => GPUBuffer): Promise<ArrayBuffer> {
    const staging = this.guarded(() => this.allocate(words, GPUBufferUsage.MAP_READ));
    try {
      this.submit((batch) =>
        batch.encoder.copyBufferToBuffer(record(batch), 0, staging, 0, words * 4),
      );
      this.counters.readbacks++;
      this.counters.bytesReadBack += words * 4;
      const earlier = this.unreported;
      this.unreported = Promise.resolve(undefined);
      const mapping = await mapForReading(staging, this.device.queue).then(
        () => undefined,
        (error) => `Reading from the GPU failed: ${messageOf(error)}`,
      );
      const reported = await earlier;
      const failure = this.lost ?? reported ?? mapping;
      if (failure) throw explained(new Error(failure));
      return staging.getMappedRange().slice(0, words * 4);
    } finally {
      this.free(staging);
    }
  }

  private watch(failure: Promise<string | undefined>): void {
    this.unreported = Promise.all([this.unreported, failure.catch(messageOf)]).then(
      ([first, second]) => first ?? second,
    );
  }
}
