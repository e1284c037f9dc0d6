// onnxruntime-node, which is optional: it has no binary for some systems, such as Intel Macs.
import { availableParallelism, totalmem } from 'node:os';
import { InputError, messageOf } from '../common/errors.ts';
import type { RuntimeChoice } from '../model/runtime/placement.ts';
import type { NativeRuntime } from '../model/runtime/runtime.ts';

/** A small model's products are too short to share among more. */
const MOST_THREADS = 8;

/** Not a literal, so that neither a bundler nor the type checker needs the package. */
const PACKAGE: string = 'onnxruntime-node';

async function importNative(): Promise<NativeRuntime> {
  const ort = (await import(/* @vite-ignore */ PACKAGE)) as NativeRuntime['ort'];
  return {
    ort,
    threads: Math.min(availableParallelism(), MOST_THREADS),
    // A container's limit, where there is one.
    memoryBytes: Math.min(totalmem(), process.constrainedMemory() || Infinity),
  };
}

/** The native runtime, unless another was chosen. `onNote` hears when `auto` must. */
export async function nativeRuntimeFor(
  choice: RuntimeChoice,
  onNote: (note: string) => void,
): Promise<NativeRuntime | undefined> {
  if (choice === 'wasm' || choice === 'webgpu') return undefined;
  try {
    return await importNative();
  } catch (error) {
    const fault = `${PACKAGE} cannot be loaded (${messageOf(error).split('\n')[0]})`;
    const remedy = `ONNXRUNTIME_NODE_INSTALL=skip npm install installs it, except on an Intel Mac.`;
    if (choice === 'native') {
      throw new InputError(`The native runtime was chosen, but ${fault}. ${remedy}`);
    }
    onNote(`The model runs on wasm, which is slower, because ${fault}. ${remedy}`);
    return undefined;
  }
}
