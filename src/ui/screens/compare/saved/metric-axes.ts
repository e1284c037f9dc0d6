// The metrics that runs can be overlaid on.
import type { Metric } from '../../../../experiments/curves.ts';
import type { Plot } from '../../../../runs/figures/plot.ts';

type Axis = Pick<Plot, 'title' | 'unit' | 'isRate'>;

const rate = (title: string, unit = '% right'): Axis => ({ title, unit, isRate: true });
const nats = (title: string): Axis => ({ title, unit: 'nats a token' });

export const METRIC_AXES = {
  avgAtK: rate('Held-out Avg@k'),
  passAtK: rate('Held-out Pass@k'),
  majAtK: rate('Held-out Maj@k'),
  formatRate: rate('Format rate', '% of samples'),
  accuracy: rate('Training accuracy'),
  teacherAccuracy: rate('Teacher’s accuracy'),
  alpha: { title: 'Alpha', unit: 'as used' },
  entropy: nats('Entropy'),
  loss: nats('Loss'),
  klToReference: nats('KL to the reference'),
  feedbackCoverage: rate('Feedback coverage', '% of rollouts'),
  clippedShare: rate('Clipped tokens', '% of tokens'),
  targetTailMass: { title: 'Target’s tail', unit: 'probability' },
  responseLength: { title: 'Response length', unit: 'tokens' },
  gradientNorm: { title: 'Gradient norm', unit: 'before clipping' },
} satisfies Partial<Record<Metric, Axis>>;

export type ShownMetric = keyof typeof METRIC_AXES;
