import { defineConfig } from 'vitest/config';
import { findChromium } from './scripts/browser.js';
import { nodeBundle } from './scripts/node-bundle-plugin.js';
import { TIERING_FLAG } from './src/node/wasm-tiering.ts';
import { inChromium } from './tests/support/in-chromium.ts';

const timeouts = { testTimeout: 300_000, hookTimeout: 300_000 };

/** `npm run test:quick` leaves out what starts processes or Python, trains to the end, or is long. */
const NOT_QUICK = ['bundled', 'cli', 'sandbox', 'hub', 'ui/screens/learn']
  .map((folder) => `tests/${folder}/**`)
  .concat(
    'tests/**/*.backends.test.ts',
    'tests/**/{trained-export,formats,linear}.test.ts',
    'tests/library/types.test.ts',
  );

/** Each takes a minute or two in Chromium. They are `npm run test:slow`, which CI runs too. */
const SLOW = {
  webgpu: ['tests/train/remedies.backends.test.ts'],
  e2e: ['benchmark', 'memory', 'model-on-webgpu', 'models', 'offline', 'resume', 'teacher'].map(
    (name) => `tests/e2e/${name}.test.ts`,
  ),
};

function filesOf(
  all: string,
  slow: string[],
  mode: string,
): { include: string[]; exclude: string[] } {
  return mode === 'slow' ? { include: slow, exclude: [] } : { include: [all], exclude: slow };
}

// *.test.ts runs in Node, *.webgpu.test.ts in Chromium, and *.backends.test.ts in both: on the CPU
// back end in Node and on the WebGPU one in Chromium.
export default defineConfig(({ mode }) => ({
  test: {
    maxWorkers: '100%',
    projects: [
      {
        plugins: [nodeBundle()],
        test: {
          ...timeouts,
          name: 'unit',
          execArgv: [TIERING_FLAG],
          // The command line borrows its software adapter, and does not look among Playwright's files.
          env: { CHROMIUM_PATH: findChromium() ?? '' },
          include: ['tests/**/*.test.{ts,tsx}'],
          exclude: [
            'tests/**/*.{webgpu,lavapipe}.test.ts',
            'tests/e2e/**',
            'tests/real/**',
            ...(mode === 'quick' ? NOT_QUICK : []),
          ],
        },
      },
      inChromium({
        ...timeouts,
        name: 'webgpu',
        // The mode itself does not reach a browser's tests.
        env: { VITE_MODE: mode },
        ...filesOf('tests/**/*.{webgpu,backends}.test.ts', SLOW.webgpu, mode),
      }),
      {
        test: {
          ...timeouts,
          name: 'e2e',
          ...filesOf('tests/e2e/**/*.test.ts', SLOW.e2e, mode),
          // A busy page may take longer than the default second to do what is waited for.
          expect: { poll: { timeout: 30_000 } },
          globalSetup: ['tests/e2e/serve-build.ts'],
          maxWorkers: 2,
          sequence: { groupOrder: 2 },
        },
      },
    ],
  },
}));
