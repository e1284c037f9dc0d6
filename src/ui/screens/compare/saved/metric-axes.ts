// The metrics that runs can be overlaid on.
import { BUILT_IN_SETS, evaluatorLabel, type Metric } from '../../../../experiments/curves.ts';
import type { Plot } from '../../../../runs/figures/plot.ts';

type Axis = Pick<Plot, 'title' | 'unit' | 'isRate'>;

const rate = (title: string, unit = '% right'): Axis => ({ title, unit, isRate: true });
const nats = (title: string): Axis => ({ title, unit: 'nats a token' });

const scoreAxes = (evaluator?: string): Partial<Record<Metric, Axis>> => ({
  avgAtK: rate(`${evaluatorLabel(evaluator)} Avg@k`),
  passAtK: rate(`${evaluatorLabel(evaluator)} Pass@k`),
  majAtK: rate(`${evaluatorLabel(evaluator)} Maj@k`),
  formatRate: rate(
    evaluator === undefined ? 'Format rate' : `${evaluatorLabel(evaluator)} format rate`,
    '% of samples',
  ),
});

const STEP_AXES: Partial<Record<Metric, Axis>> = {
  accuracy: rate('Training accuracy'),
  teacherAccuracy: rate('Teacher’s accuracy'),
  alpha: { title: 'Alpha', unit: 'as used' },
  entropy: nats('Entropy'),
  loss: nats('Loss'),
  teacherKl: nats('Held-out KL to the teacher'),
  klToReference: nats('KL to the reference'),
  rehearsalKl: nats('KL on rehearsed prompts'),
  feedbackCoverage: rate('Feedback coverage', '% of rollouts'),
  clippedShare: rate('Clipped tokens', '% of tokens'),
  targetTailMass: { title: 'Target’s tail', unit: 'probability' },
  responseLength: { title: 'Response length', unit: 'tokens' },
  gradientNorm: { title: 'Gradient norm', unit: 'before clipping' },
};

export interface MetricAxis extends Axis {
  /** As `--json` has it: `entropy`, or `evals.NAME.avgAtK`. */
  path: string;
  metric: Metric;
  evaluator?: string;
}

function listed(axes: Partial<Record<Metric, Axis>>, evaluator?: string): MetricAxis[] {
  return Object.entries(axes).map(([metric, axis]) => ({
    ...axis,
    path: evaluator === undefined ? metric : `evals.${evaluator}.${metric}`,
    metric: metric as Metric,
    evaluator,
  }));
}

/** For runs with these further evaluation sets. */
export function metricAxes(evaluators: string[]): MetricAxis[] {
  const scores = [undefined, ...evaluators].flatMap((name) =>
    listed(
      BUILT_IN_SETS.has(name) ? { avgAtK: rate(evaluatorLabel(name), '%') } : scoreAxes(name),
      name,
    ),
  );
  return [...scores, ...listed(STEP_AXES)];
}
