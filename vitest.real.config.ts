import { defineConfig } from 'vitest/config';
import { nodeBundle } from './scripts/node-bundle-plugin.js';

const HOUR = 3_600_000;

// The cases that need Python, downloads and gigabytes. They run one at a time.
export default defineConfig({
  plugins: [nodeBundle()],
  test: {
    include: ['tests/real/*.test.ts'],
    exclude: ['tests/real/on-webgpu.test.ts'],
    fileParallelism: false,
    testTimeout: 2 * HOUR,
    hookTimeout: HOUR,
    reporters: ['verbose'],
  },
});
