import type { Divergence } from '../objective/settings.ts';

interface Method {
  label: string;
  /** Whether it pulls the student toward a teacher or follows rewards. */
  loss: 'distillation' | 'grpo';
  /** Its starting values; any of them can be set otherwise. */
  settings: { divergence?: Divergence; alpha?: number; updatesPerBatch?: number };
}

const methods = {
  'sr-opsd': {
    label: 'SR-OPSD',
    loss: 'distillation',
    settings: { divergence: 'renyi-forward', alpha: 0.9 },
  },
  sdpo: { label: 'SDPO (JSD)', loss: 'distillation', settings: { divergence: 'jsd', alpha: 1 } },
  'sdpo-rkl': {
    label: 'SDPO (reverse KL)',
    loss: 'distillation',
    settings: { divergence: 'kl-reverse', alpha: 1 },
  },
  opsd: {
    label: 'OPSD (forward KL)',
    loss: 'distillation',
    settings: { divergence: 'kl-forward', alpha: 1 },
  },
  grpo: { label: 'GRPO', loss: 'grpo', settings: { updatesPerBatch: 4 } },
  'grpo-on-policy': { label: 'GRPO (on-policy)', loss: 'grpo', settings: { updatesPerBatch: 1 } },
} satisfies Record<string, Method>;

export type MethodName = keyof typeof methods;
export const METHODS: Record<MethodName, Method> = methods;
export const METHOD_NAMES = Object.keys(methods) as MethodName[];

/** Distillation's share of a run's loss. GRPO has the rest. */
export function distillationShare(run: { method: MethodName; distillationWeight: number }): number {
  return METHODS[run.method].loss === 'grpo' ? 0 : run.distillationWeight;
}
