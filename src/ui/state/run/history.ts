// What the page keeps of a run: every step's metrics, and as many steps' rollouts as fit a budget.
import type { RolloutReport, StepMetrics, StepReport } from '../../../train/report/report.ts';

/** About 20 MB, and 200 or more steps of the bundled model. */
const TOKEN_BUDGET = 150_000;
/** The latest steps are kept unthinned while they take no more than this share of the budget. */
const RECENT_SHARE = 0.25;

export interface Batch {
  step: number;
  rollouts: RolloutReport[];
  tokenCount: number;
}

export interface History {
  /** Indexed by step. */
  metrics: StepMetrics[];
  /** In order of step. */
  batches: Batch[];
  /** Of older steps, the multiples of this are kept. */
  stride: number;
  /** The latest step's. */
  rehearsal?: StepReport['rehearsal'];
}

export const EMPTY_HISTORY: History = { metrics: [], batches: [], stride: 1 };

function countTokens(batches: Batch[]): number {
  return batches.reduce((sum, batch) => sum + batch.tokenCount, 0);
}

function thinned(batches: Batch[], stride: number, budget: number): Omit<History, 'metrics'> {
  let firstRecent = batches.length - 1;
  let room = budget * RECENT_SHARE - batches[firstRecent].tokenCount;
  while (firstRecent > 0 && (room -= batches[firstRecent - 1].tokenCount) >= 0) firstRecent--;
  const kept = batches.filter(({ step }, index) => index >= firstRecent || step % stride === 0);
  const canThin = stride <= batches[batches.length - 1].step;
  return countTokens(kept) > budget && canThin
    ? thinned(kept, stride * 2, budget)
    : { batches: kept, stride };
}

/** A step reported twice, as the last is when a finished run is lengthened, replaces itself. */
export function withStep(history: History, report: StepReport, budget = TOKEN_BUDGET): History {
  const { metrics, rollouts } = report;
  const { step } = metrics;
  const tokenCount = rollouts.reduce((sum, rollout) => sum + rollout.tokens.length, 0);
  const earlier = history.batches.filter((batch) => batch.step < step);
  return {
    metrics: [...history.metrics.slice(0, step), metrics],
    rehearsal: report.rehearsal,
    ...thinned([...earlier, { step, rollouts, tokenCount }], history.stride, budget),
  };
}

/** The kept batch nearest to a step, or with null the latest. */
export function nearestBatch({ batches }: History, step: number | null): Batch | undefined {
  if (step === null || batches.length === 0) return batches.at(-1);
  const distance = (batch: Batch): number => Math.abs(batch.step - step);
  return batches.reduce((best, batch) => (distance(batch) < distance(best) ? batch : best));
}
