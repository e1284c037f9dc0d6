import { defineConfig } from 'vitest/config';
import { lavapipeEnvironment } from './scripts/lavapipe.js';
import { TIERING_FLAG } from './src/node/wasm-tiering.ts';

// The workers inherit these. The dynamic linker reads its path only as a process starts.
Object.assign(process.env, lavapipeEnvironment());

/** ONNX Runtime picks its shaders by what the adapter says of itself. */
const VENDORS = ['intel', 'amd', 'nvidia', 'apple'];

const REAL_WEIGHTS = 'tests/real/on-webgpu.test.ts';

// The WebGPU tests again, in Node through Dawn, on a second driver.
export default defineConfig(({ mode }) => {
  const project = (vendor: string, include: string[]) => ({
    test: {
      name: vendor,
      include,
      // These are about the browser, and use no GPU.
      exclude: ['tests/sandbox/**', 'tests/model/release.webgpu.test.ts'],
      env: { WEBGPU_VENDOR: vendor, VITE_MODE: mode },
      setupFiles: ['tests/support/on-lavapipe.ts'],
      execArgv: [TIERING_FLAG],
      testTimeout: 300_000,
      hookTimeout: 300_000,
    },
  });
  return {
    test: {
      maxWorkers: 2,
      projects: [
        project('mesa', [
          'tests/**/*.{webgpu,backends,lavapipe}.test.ts',
          ...(mode === 'real' ? [REAL_WEIGHTS] : []),
        ]),
        ...VENDORS.map((vendor) => project(vendor, ['tests/model/exports.backends.test.ts'])),
      ],
    },
  };
});
