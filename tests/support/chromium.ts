import type { LaunchOptions } from 'playwright';
import { chromiumLaunchOptions } from '../../scripts/browser.js';
import { TIERING_FLAG } from '../../src/node/wasm-tiering.ts';

/** For short runs, each in a new tab that compiles the runtime anew. Benchmarks keep V8's defaults. */
export function testLaunchOptions(features: { webgpu: boolean }): LaunchOptions {
  const options = chromiumLaunchOptions(features);
  return { ...options, args: [...(options.args ?? []), `--js-flags=${TIERING_FLAG}`] };
}
