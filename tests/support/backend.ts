import { cpuBackend } from '../../src/backend/cpu.ts';
import { openWebGpuBackend } from '../../src/backend/webgpu.ts';

export const inBrowser = typeof window !== 'undefined';

/** What Dawn's adapter is reported as. Undefined in a test that does not use Dawn. */
export const vendor = inBrowser ? undefined : process.env.WEBGPU_VENDOR;

export const onWebGpu = inBrowser || vendor !== undefined;

/** A software adapter is slow, so some tests take only a few of their cases there. */
export const isBrief = onWebGpu && vendor !== 'mesa' && import.meta.env.VITE_MODE !== 'real';

/** A missing adapter rejects, and so fails the test. */
export async function backendUnderTest() {
  return onWebGpu ? openWebGpuBackend() : cpuBackend;
}
