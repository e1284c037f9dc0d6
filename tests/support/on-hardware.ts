// Stops a test that would pass on a software adapter, and say nothing of this machine's GPU.
import { probeAdapter } from '../../src/gpu/adapter.ts';

if (typeof window === 'undefined') {
  const path = '../../src/node/dawn.ts';
  await (await import(/* @vite-ignore */ path)).offerGpuAsBrowsersDo();
}
const adapter = await probeAdapter();
if (!adapter || adapter.software) {
  throw new Error(`These tests need a hardware GPU, and found ${adapter?.description ?? 'none'}.`);
}
