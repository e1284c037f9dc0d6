import { sum } from './lists.ts';

/** Long enough to cost nothing, short enough that a stop feels immediate. */
const LONGEST_BUSY_MS = 50;

let lastPause = 0;

function nextTask(): Promise<void> {
  // A message, because browsers slow timers down in nested calls and in hidden tabs.
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(null);
  });
}

/**
 * Lets waiting messages in, and throws if one of them aborted `signal`. Awaiting wasm work never
 * returns to the event loop by itself.
 */
export async function interruptionPoint(signal?: AbortSignal): Promise<void> {
  if (performance.now() - lastPause > LONGEST_BUSY_MS) {
    await nextTask();
    lastPause = performance.now();
  }
  signal?.throwIfAborted();
}

export const isInterruption = (error: unknown): boolean =>
  error instanceof Error && error.name === 'AbortError';

/** Null if `work` is interrupted. */
export function unlessInterrupted<T>(work: Promise<T>): Promise<T | null> {
  return work.catch((error: unknown) => {
    if (isInterruption(error)) return null;
    throw error;
  });
}

/** A piece of work that can be stopped, and that says how far it is. */
export class Job {
  constructor(
    private readonly signal?: AbortSignal,
    private readonly onDone?: (share: number) => void,
  ) {}

  /** Reports that `share` of the job is done, at an interruption point. */
  reach(share: number): Promise<void> {
    this.onDone?.(share);
    return interruptionPoint(this.signal);
  }

  /** The job of getting this one from the share `from` to the share `to`. */
  part(from: number, to: number): Job {
    return new Job(this.signal, (share) => this.onDone?.(from + share * (to - from)));
  }

  /** Jobs that make up this one in turn, each as large a part of it as its cost. */
  parts(costs: readonly number[]): Job[] {
    const total = sum(costs);
    let done = 0;
    return costs.map((cost) => this.part(done / total, (done += cost) / total));
  }
}

/** Rejects as soon as `signal` is aborted. */
export function sleep(seconds: number, signal?: AbortSignal): Promise<void> {
  return new Promise<void>((resolve) => {
    const wake = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', wake);
      resolve();
    };
    const timer = setTimeout(wake, signal?.aborted ? 0 : 1000 * seconds);
    signal?.addEventListener('abort', wake);
  }).then(() => signal?.throwIfAborted());
}
