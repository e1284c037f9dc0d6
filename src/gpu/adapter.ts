// Finding an adapter and opening a device, with a separate message for each way that can fail.

export interface AdapterSummary {
  software: boolean;
  description: string;
  shaderF16: boolean;
}

const SOFTWARE_NAMES = /swiftshader|llvmpipe|lavapipe|basic render|\bwarp\b/i;
const DRIVER_NAMES = [
  [/swiftshader/i, 'SwiftShader'],
  [/llvmpipe/i, 'lavapipe'],
] as const;

function defaultGpu(): GPU | undefined {
  return typeof navigator === 'undefined' ? undefined : navigator.gpu;
}

export async function requestAdapter(gpu = defaultGpu()): Promise<GPUAdapter | null> {
  return (await gpu?.requestAdapter({ powerPreference: 'high-performance' })) ?? null;
}

export function summariseAdapter(
  info: GPUAdapterInfo,
  features: GPUSupportedFeatures,
): AdapterSummary {
  const names = [info.vendor, info.architecture, info.device, info.description].join(' ');
  const software = info.isFallbackAdapter || SOFTWARE_NAMES.test(names);
  const driver = DRIVER_NAMES.find(([pattern]) => pattern.test(names))?.[1];
  const name =
    driver ??
    (`${info.vendor} ${info.architecture}`.trim() || info.description || 'unnamed adapter');
  return {
    software,
    description: `WebGPU (${name}${software ? ', software' : ''})`,
    shaderF16: features.has('shader-f16'),
  };
}

/** The adapter that a back end would run on; null without WebGPU or without an adapter. */
export async function probeAdapter(gpu = defaultGpu()): Promise<AdapterSummary | null> {
  const adapter = await requestAdapter(gpu);
  return adapter ? summariseAdapter(adapter.info, adapter.features) : null;
}

/** The kernels need only the default limits; larger buffers let a call take more rows. */
export async function requestDevice(gpu = defaultGpu()): Promise<GPUDevice> {
  if (!gpu) {
    throw new Error(
      'WebGPU is not available: the browser lacks it, or the page is on neither HTTPS nor localhost.',
    );
  }
  const adapter = await requestAdapter(gpu);
  if (!adapter) {
    throw new Error(
      'WebGPU found no adapter: there is no GPU, it is blocklisted, or hardware acceleration is off.',
    );
  }
  const { maxBufferSize, maxStorageBufferBindingSize } = adapter.limits;
  return adapter.requestDevice({ requiredLimits: { maxBufferSize, maxStorageBufferBindingSize } });
}
