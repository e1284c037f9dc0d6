import { playwright } from '@vitest/browser-playwright';
import type { TestProjectInlineConfiguration } from 'vitest/config';
import { testLaunchOptions } from './chromium.ts';

type Project = TestProjectInlineConfiguration;

/** A project of Vitest whose tests run in a tab with WebGPU. */
export function inChromium(test: Project['test']): Project {
  return {
    // Finding a dependency late would reload the page in the middle of a test.
    optimizeDeps: {
      noDiscovery: true,
      include: ['papaparse', 'zod', 'fast-check', 'zustand', 'react'],
    },
    test: {
      ...test,
      fileParallelism: false,
      // The files share a device, because compiling the runtime's shaders takes most of the time.
      isolate: false,
      sequence: { groupOrder: 1 },
      browser: {
        enabled: true,
        headless: true,
        screenshotFailures: false,
        provider: playwright({ launchOptions: testLaunchOptions({ webgpu: true }) }),
        instances: [{ browser: 'chromium' }],
      },
    },
  };
}
