import { machineFor } from '../model/runtime/machine.ts';
import type { Placement } from '../model/runtime/placement.ts';
import { browserStore } from './browser-store.ts';
import type { Device } from './variants.ts';

/** What a model will meet here, found without starting ONNX Runtime, which needs the model's size. */
export async function browserDevice(placement: Placement): Promise<Device> {
  return { ...(await machineFor({ placement })), freeBytes: await browserStore.freeBytes() };
}
