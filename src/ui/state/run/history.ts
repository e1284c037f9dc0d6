// What the page keeps of a run: every step's metrics, and as many steps' rollouts as fit a budget.
import { describeFork } from '../../../runs/branch.ts';
import type { RunRecord } from '../../../runs/record.ts';
import {
  alphaSetting,
  type RolloutReport,
  type StepMetrics,
  type StepReport,
} from '../../../train/report/report.ts';

/** About 20 MB, and 200 or more steps of the bundled model. */
const TOKEN_BUDGET = 150_000;
/** The latest steps are kept unthinned while they take no more than this share of the budget. */
const RECENT_SHARE = 0.25;

export interface Batch {
  step: number;
  rollouts: RolloutReport[];
  tokenCount: number;
}

/** The first step taken with a new alpha or rho. */
export interface Change {
  step: number;
  label: string;
}

export interface History {
  /** Indexed by step. */
  metrics: StepMetrics[];
  /** In order of step. */
  batches: Batch[];
  /** Of older steps, the multiples of this are kept. */
  stride: number;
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
    ...thinned([...earlier, { step, rollouts, tokenCount }], history.stride, budget),
  };
}

/** The kept batch nearest to a step, or with null the latest. */
export function nearestBatch({ batches }: History, step: number | null): Batch | undefined {
  if (step === null || batches.length === 0) return batches.at(-1);
  const distance = (batch: Batch): number => Math.abs(batch.step - step);
  return batches.reduce((best, batch) => (distance(batch) < distance(best) ? batch : best));
}

/** Where alpha or rho changed. A drag over consecutive steps is one change, with its last value. */
export function changesIn(metrics: StepMetrics[]): Change[] {
  const differences = (from: number, to: number): string[] => [
    ...(alphaSetting(metrics[from]) === alphaSetting(metrics[to])
      ? []
      : [`α ${alphaSetting(metrics[to])}`]),
    ...(metrics[from].rho === metrics[to].rho ? [] : [`ρ ${metrics[to].rho}`]),
  ];
  const changedAt = (step: number): boolean =>
    step < metrics.length && differences(step - 1, step).length > 0;
  const changes: Change[] = [];
  for (let step = 1; step < metrics.length; step++) {
    if (!changedAt(step)) continue;
    const first = step;
    while (changedAt(step + 1)) step++;
    const net = differences(first - 1, step);
    const label = (net.length > 0 ? net : differences(step - 1, step)).join(', ');
    changes.push({ step: first, label });
  }
  return changes;
}

const MOST_DESCRIBED = 2;

/** How a run left its first settings: "teacher-update gated from step 60", "α 0.3 from step 80". */
export function describeCourse(record: RunRecord): string[] {
  const changes = changesIn(record.metrics);
  const ofForks = (record.forks ?? []).flatMap((fork) => {
    const label = describeFork(record, fork);
    if (label) return [`${label} from step ${fork.step}`];
    return changes.some(({ step }) => step === fork.step) ? [] : [`branched at step ${fork.step}`];
  });
  if (changes.length > MOST_DESCRIBED) return [...ofForks, `${changes.length} changes of α or ρ`];
  return [...ofForks, ...changes.map(({ step, label }) => `${label} from step ${step}`)];
}
