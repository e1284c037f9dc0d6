// V8 spends seconds of a core on optimising thousands of ONNX Runtime's functions that are only warm.
// With a larger budget it optimises the hot ones alone: a short run takes half the processor time,
// and a long one is no slower.
import { setFlagsFromString } from 'node:v8';

export const TIERING_FLAG = '--wasm-tiering-budget=300000000';

/** For a process of our own, before any wasm is compiled. The library leaves its host's flags alone. */
export function optimiseOnlyHotWasm(): void {
  setFlagsFromString(TIERING_FLAG);
}
