// Which checkpoints a run keeps besides its latest: a few evaluated steps, the best among them.
import { InputError } from '../common/errors.ts';
import { mainScore } from '../experiments/curves.ts';
import type { StepMetrics } from '../train/report/report.ts';
import { checkpointOf, type EarlierCheckpoint, nextStep, type SavedRun } from './saved-run.ts';

const MOST_KEPT = 12;
/** Four checkpoints of SmolLM2-135M at rank 8, or two of Qwen3-0.6B. One is kept at any size. */
const MOST_BYTES = 160 * 2 ** 20;

/** Of `steps`, the one with the highest held-out Avg@k, or else the least KL to the teacher; of equal ones, the earliest. */
export function bestStep(metrics: readonly StepMetrics[], steps: readonly number[]): number {
  const isByKl = mainScore(metrics) === 'teacherKl';
  const score = (step: number): number =>
    isByKl ? -(metrics[step]?.teacherKl ?? Infinity) : metrics[step]?.avgAtK || 0;
  return steps.reduce((best, step) => (score(step) > score(best) ? step : best), steps[0] ?? 0);
}

/**
 * Those to keep once the last step of `metrics` has been taken from the checkpoint `before`. Step 0
 * needs none, and a run's final step is its latest checkpoint.
 */
export function keepEarlier(
  earlier: readonly EarlierCheckpoint[] = [],
  metrics: readonly StepMetrics[],
  before: Uint8Array | undefined,
): EarlierCheckpoint[] {
  const { step, avgAtK, update } = metrics[metrics.length - 1];
  if (!before || step === 0 || avgAtK === undefined || update === 'final') return [...earlier];
  const kept = [...earlier, { step, checkpoint: before }];
  const room = Math.max(1, Math.min(MOST_KEPT, Math.floor(MOST_BYTES / before.length)));
  const best = bestStep(
    metrics,
    kept.map((each) => each.step),
  );
  while (kept.length > room) {
    // The one whose loss leaves the shortest gap goes, so the rest stay spread over the run.
    const gaps = kept.map((each, index) =>
      each.step === best
        ? Infinity
        : (kept[index + 1]?.step ?? 2 * step) - (kept[index - 1]?.step ?? 0),
    );
    kept.splice(gaps.indexOf(Math.min(...gaps)), 1);
  }
  return kept;
}

/** The steps from which a run can go on, in order. */
export function keptSteps(
  metrics: readonly StepMetrics[],
  earlier: readonly { step: number }[] = [],
): number[] {
  return [...new Set([0, ...earlier.map(({ step }) => step), nextStep(metrics)])];
}

/** Undefined at step 0, where a trainer needs none. `name` is for messages. */
export function checkpointAt(run: SavedRun, step: number, name: string): Uint8Array | undefined {
  const latest = checkpointOf(run, name);
  if (step === nextStep(run.record.metrics)) return latest;
  const found = run.earlier?.find((each) => each.step === step);
  if (found || step === 0) return found?.checkpoint;
  const steps = keptSteps(run.record.metrics, run.earlier).join(', ');
  throw new InputError(`${name} has no checkpoint of step ${step}. It has these steps: ${steps}.`);
}
