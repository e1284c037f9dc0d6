/** A fault in what the user supplied. Its message names the cause and is shown without a stack. */
export class InputError extends Error {
  override name = 'InputError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** As JavaScript engines, GPU drivers and ONNX Runtime put it. The runtime may throw a bare pointer. */
const OUT_OF_MEMORY = [
  /bad_alloc|out.?of.?(device.|host.)?memory|\bOOM\b/i,
  /(failed to|could not) allocate|allocation failed|invalid typed array length/i,
  /cannot enlarge memory|unable to grow instance memory/i,
  /over this GPU's limit|exceeds the max buffer size|too large for the implementation/i,
  /^\d+$/,
];

/** What a lack of memory often looks like, though it has other causes too. */
const PERHAPS_MEMORY =
  /device\]? (was|is) lost|\[Invalid Buffer|memory access out of bounds|perhaps for lack of memory/i;

/** The mark is in the message, since only that survives a worker's port, a pipe and being quoted. */
const NO_MEMORY = 'There is most likely not enough memory';
const REMEDIES =
  ' Use fewer micro-batch tokens, shorter responses, coarser weights or a smaller model.';

/** Running out of memory, as an InputError that says what to do. Any other error stays as it is. */
export function explained(error: unknown): unknown {
  const message = messageOf(error);
  const isExplained = error instanceof InputError || message.includes(NO_MEMORY);
  if (isExplained || !OUT_OF_MEMORY.some((sign) => sign.test(message))) return error;
  return new InputError(`${NO_MEMORY} (${message}).${REMEDIES}`, { cause: error });
}

/** How surely a fault was for lack of memory; null if nothing suggests so. */
export function lackOfMemory(error: unknown): 'likely' | 'possible' | null {
  const message = messageOf(explained(error));
  if (message.includes(NO_MEMORY)) return 'likely';
  return PERHAPS_MEMORY.test(message) ? 'possible' : null;
}

/** The message, for a caller that has more exact remedies than those of `explained`. */
export function withRemedies(error: unknown, remedies: string): string {
  return messageOf(explained(error)).replace(REMEDIES, remedies && ` ${remedies}`);
}
