import { defineConfig } from 'vitest/config';
import { lavapipeEnvironment } from './scripts/lavapipe.js';
import { dawnTests, throughDawn } from './tests/support/through-dawn.ts';

// The workers inherit these. The dynamic linker reads its path only as a process starts.
Object.assign(process.env, lavapipeEnvironment());

/** ONNX Runtime picks its shaders by what the adapter says of itself. */
const VENDORS = ['intel', 'amd', 'nvidia', 'apple'];

// The WebGPU tests again, in Node through Dawn, on a second driver.
export default defineConfig(({ mode }) => {
  const project = (vendor: string, include: string[]) =>
    throughDawn({
      name: vendor,
      include,
      env: { WEBGPU_VENDOR: vendor, VITE_MODE: mode },
      setupFiles: ['tests/support/on-lavapipe.ts'],
      testTimeout: 300_000,
      hookTimeout: 300_000,
    });
  return {
    test: {
      maxWorkers: 2,
      projects: [
        project('mesa', dawnTests(mode)),
        ...VENDORS.map((vendor) => project(vendor, ['tests/model/exports.backends.test.ts'])),
      ],
    },
  };
});
