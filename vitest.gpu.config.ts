import { defineConfig } from 'vitest/config';
import { inChromium } from './tests/support/in-chromium.ts';
import { dawnTests, throughDawn } from './tests/support/through-dawn.ts';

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
      throughDawn({
        ...common,
        name: 'dawn',
        include: dawnTests(mode),
        env: { WEBGPU_VENDOR: 'hardware', VITE_MODE: 'real' },
      }),
    ],
  },
}));
