// Gives a test in Node the page's WebGPU, from lavapipe, under the name of WEBGPU_VENDOR.
import { offerGpuAsBrowsersDo } from '../../src/node/dawn.ts';

const ARCHITECTURES = { intel: 'gen-12lp', amd: 'rdna-2', nvidia: 'ampere', apple: 'metal-3' };

await offerGpuAsBrowsersDo();
const { info, features } = await navigator.gpu.requestAdapter();
if (!info.description.includes('llvmpipe') || !features.has('subgroups')) {
  throw new Error(`The adapter is ${info.description}, and not lavapipe with subgroups.`);
}

const vendor = process.env.WEBGPU_VENDOR;
if (vendor in ARCHITECTURES) {
  Object.defineProperties(GPUAdapterInfo.prototype, {
    vendor: { get: () => vendor },
    architecture: { get: () => ARCHITECTURES[vendor] },
  });
}
