import { defineConfig } from 'vitest/config';
import { TIERING_FLAG } from './src/node/wasm-tiering.ts';
import { inChromium } from './tests/support/in-chromium.ts';

process.env.HARDWARE_GPU = '1';

const common = {
  setupFiles: ['tests/support/on-hardware.ts'],
  testTimeout: 300_000,
  hookTimeout: 300_000,
};

// Every case of the WebGPU tests on this machine's own GPU: in Chromium, and in Node through Dawn.
export default defineConfig(({ mode }) => ({
  test: {
    projects: [
      inChromium({
        ...common,
        name: 'chromium',
        include: ['tests/**/*.{webgpu,backends}.test.ts'],
        exclude: ['tests/sandbox/**'],
        env: { VITE_MODE: 'real' },
      }),
      {
        test: {
          ...common,
          name: 'dawn',
          include: [
            'tests/**/*.{webgpu,backends,lavapipe}.test.ts',
            ...(mode === 'real' ? ['tests/real/on-webgpu.test.ts'] : []),
          ],
          // These are about the browser, and use no GPU.
          exclude: ['tests/sandbox/**', 'tests/model/release.webgpu.test.ts'],
          env: { WEBGPU_VENDOR: 'hardware', VITE_MODE: 'real' },
          execArgv: [TIERING_FLAG],
        },
      },
    ],
  },
}));
