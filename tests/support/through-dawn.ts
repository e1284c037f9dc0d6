import type { TestProjectInlineConfiguration } from 'vitest/config';
import { TIERING_FLAG } from '../../src/node/wasm-tiering.ts';

type Project = TestProjectInlineConfiguration;

/** The WebGPU tests that Node can run. The mode `real` adds the hub's weights. */
export const dawnTests = (mode: string): string[] => [
  'tests/**/*.{webgpu,backends,lavapipe}.test.ts',
  ...(mode === 'real' ? ['tests/real/on-webgpu.test.ts'] : []),
];

/** A project of Vitest whose tests run in Node, with WebGPU from Dawn. */
export function throughDawn(test: Project['test']): Project {
  return {
    test: {
      ...test,
      // These are about the browser, and use no GPU.
      exclude: ['tests/sandbox/**', 'tests/model/release.webgpu.test.ts'],
      execArgv: [TIERING_FLAG],
    },
  };
}
