// Whether this machine has a GPU that a run leaves idle.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { summariseAdapter } from '../gpu/adapter.ts';

const LONGEST_WAIT_MS = 5000;

const PROBE = `
const { create } = await import(process.argv[1]);
const gpu = create([]);
const { info } = await gpu.requestAdapter({ powerPreference: 'high-performance' });
const { vendor, architecture, device, description, isFallbackAdapter } = info;
const json = JSON.stringify({ vendor, architecture, device, description, isFallbackAdapter });
process.stdout.write(json, () => process.exit());`;

/** It asks in another process: a driver that nobody chose must not crash a run, or print into it. */
export async function idleGpuHint(): Promise<string | undefined> {
  try {
    const args = ['--input-type=module', '--eval', PROBE, import.meta.resolve('webgpu')];
    const { stdout } = await promisify(execFile)(process.execPath, args, {
      timeout: LONGEST_WAIT_MS,
    });
    const { software, description } = summariseAdapter(
      JSON.parse(stdout) as GPUAdapterInfo,
      new Set(),
    );
    if (software) return undefined;
    return `This machine has a GPU that the model is not using: ${description}. To use it, add --runtime webgpu. A small model may be faster without it.`;
  } catch {
    // Without Dawn or an adapter there is nothing to offer.
    return undefined;
  }
}
