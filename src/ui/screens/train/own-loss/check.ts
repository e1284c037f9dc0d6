// A worker of its own checks a typed loss, so that one that never returns costs no loaded model.
const PATIENCE_SECONDS = 10;

export type Finding = { hasLoss: boolean } | { problem: string };

export function checkLoss(source: string): Promise<Finding> {
  const worker = new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' });
  let timer: number | undefined;
  return new Promise<Finding>((resolve) => {
    const problem = `Your loss did not return within ${PATIENCE_SECONDS} s. Look for a loop that never ends.`;
    timer = window.setTimeout(() => resolve({ problem }), 1000 * PATIENCE_SECONDS);
    worker.onmessage = ({ data }: MessageEvent<Finding>) => resolve(data);
    worker.onerror = ({ message }) =>
      resolve({ problem: message || 'The check did not start. Check the connection.' });
    worker.postMessage(source);
  }).finally(() => {
    clearTimeout(timer);
    worker.terminate();
  });
}
