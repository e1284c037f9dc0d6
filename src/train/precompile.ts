import type { Backend } from '../backend/backend.ts';
import { scoped } from '../common/scope.ts';
import type { RunConfig } from '../settings/config.ts';
import { lossShares } from '../settings/methods.ts';
import { GRPO_CLIPS } from './losses/grpo.ts';

/** Runs the method's loss on one row, so that a GPU compiles its kernels while the model loads. */
export function precompileLoss(backend: Backend, vocabulary: number, config: RunConfig): void {
  scoped(async (own) => {
    const student = own(backend.zeros(vocabulary));
    const row = { vocabulary, student, tokens: new Uint32Array(1), weights: new Float32Array(1) };
    const { gradient } = await (lossShares(config).distillation
      ? backend.distill({ ...row, teacher: student, reference: student }, config)
      : backend.grpo({ ...row, advantages: row.weights }, { ...GRPO_CLIPS, temperature: 1 }));
    own(gradient);
  }).catch(() => {
    // The first step meets the same fault, and reports it.
  });
}
