import { writeGraph } from '../../onnx/format/write.ts';
import type { Placement } from './placement.ts';
import { smallestGraph } from './runtime-device.ts';
import { startRuntime } from './runtime.ts';
import { Session } from './session.ts';

/**
 * Has the runtime fetch and compile its wasm, which it does for its first session, while a model's files
 * are still being read. Only for a small model: this fixes the runtime at one thread.
 */
export async function warmUpRuntime(placement: Placement): Promise<void> {
  try {
    const runtime = await startRuntime({ placement, isTiny: true });
    if (runtime.gpu) return;
    await (await Session.open(runtime, writeGraph(smallestGraph()), 'a graph')).release();
  } catch {
    // The load meets the same fault, and reports it.
  }
}
